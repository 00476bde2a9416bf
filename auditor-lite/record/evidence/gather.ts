// Gathers one incident's evidence. Only entries decide how far the window reaches, so no deletion can move it, and
// only the bodies that the slice, the reporters and the duties need are fetched.
import type { Registry } from '../../../protocol/registry/registry.js'
import { gate, mayBear, unloaded } from '../../replay/slice/gate.js'
import { slice } from '../../replay/slice/slice.js'
import type { Item, SealedEntry, SealedRecord } from '../sealed-record.js'
import { principalOf, reportersAt } from './custody.js'
import type { Dossier, Evidence } from './evidence.js'

export interface Reach {
  readonly epoch: number
  readonly outcome: Evidence['outcome']
  /** The window before it is widened. */
  readonly from: number
  readonly to: number
  /** How far the duties look before the window, and after it where one is left open. */
  readonly before: number
  readonly after: number
  /** The window stops widening once it holds this many entries. */
  readonly maxEntries: number
}

/** What the duties lack in order to be evaluated. */
export interface Wants {
  readonly bodies: readonly SealedEntry[]
  readonly aftermath: boolean
}

type Entries = Map<number, SealedEntry>

/** @param wantsOf is asked again after each fetch, since what a duty needs next depends on what it has read */
export async function gather(record: SealedRecord, reach: Reach, wantsOf: (sofar: Dossier) => Wants): Promise<Dossier> {
  const { registry } = record
  const { epoch, outcome, to } = reach
  const { from, entries, past } = await widen(record, reach)
  const hasPolicy = (entry: SealedEntry): boolean =>
    entry.kind === 'command' && registry.policies.at(principalOf(entry, registry), epoch) !== undefined
  const roots = [...reportsIn(entries, registry, epoch), ...[...entries.values()].filter(hasPolicy)]
  const needed = await ancestry(record, entries, [...past, ...roots.map(({ index }) => index)])

  const surroundedFrom = Math.max(0, from - reach.before)
  const around = reach.before > 0 ? (await record.window(surroundedFrom, from)).entries : []
  const surroundings = await withCited(record, [...entries.values(), ...around])
  const items = new Map<number, Item>()
  let aftermath: Entries | null = null
  let wants: Wants = { bodies: needed.map((index) => entries.get(index) as SealedEntry), aftermath: false }
  for (;;) {
    for (const item of await record.load(wants.bodies)) {
      items.set(item.entry.index, item)
      entries.set(item.entry.index, item.entry)
    }
    if (wants.aftermath) aftermath = await withCited(record, (await record.window(to, to + reach.after)).entries)
    const evidence = { registry, epoch, from, to, outcome, entries: inLogOrder(entries), items: inLogOrder(items) }
    // Whatever the gate lets through is judged, whichever time it claims.
    const gated = gate(evidence)
    const bearing = [...gated].flatMap(([index, finding]) => (mayBear(finding) ? [index] : []))
    const dossier = { ...evidence, past: new Set([...past, ...bearing]), surroundings, surroundedFrom, aftermath }
    const undecided = unloaded(evidence, gated)
    wants = undecided.length > 0 ? { bodies: undecided, aftermath: false } : wantsOf(dossier)
    if (wants.bodies.length === 0 && !wants.aftermath) return dossier
  }
}

/** Law 11: the window reaches back to the slice's ancestors, and to the commands that reporters say still stand. */
async function widen(
  record: SealedRecord,
  reach: Reach,
): Promise<{ from: number; entries: Entries; past: Set<number> }> {
  const { outcome, epoch, to } = reach
  const entries = byIndex((await record.window(reach.from, to)).entries)
  const pastOf = (): Promise<number[]> => {
    const reports = reportsIn(entries, record.registry, epoch).filter(({ time }) => time <= outcome.time)
    return ancestry(record, entries, [outcome.index, ...reports.map(({ index }) => index)])
  }
  const earliest = (await pastOf()).reduce((time, index) => Math.min(time, entries.get(index)?.sealedAt ?? time), to)
  let { from } = reach
  while (from > earliest && entries.size < reach.maxEntries) {
    const further = Math.max(earliest, from - Math.max(1, outcome.time - from))
    for (const entry of (await record.window(further, from)).entries) entries.set(entry.index, entry)
    from = further
  }
  return { from, entries, past: new Set(await pastOf()) }
}

function reportsIn(entries: Entries, registry: Registry, epoch: number): SealedEntry[] {
  const named = reportersAt(registry, epoch)
  return [...entries.values()].filter((entry) => entry.kind === 'report' && named.has(principalOf(entry, registry)))
}

/** The roots and all that they cite at any remove. Those from outside `entries` are fetched into it. */
async function ancestry(record: SealedRecord, entries: Entries, roots: readonly number[]): Promise<number[]> {
  const reached = new Set(roots)
  for (let next = [...reached]; next.length > 0; ) {
    for (const entry of await record.entries(next.filter((index) => !entries.has(index)))) {
      entries.set(entry.index, entry)
    }
    next = [...new Set(next.flatMap((index) => entries.get(index)?.cites ?? []))].filter((index) => !reached.has(index))
    for (const index of next) reached.add(index)
  }
  return slice(entries, roots)
}

async function withCited(record: SealedRecord, list: readonly SealedEntry[]): Promise<Entries> {
  const entries = byIndex(list)
  const cited = new Set(list.flatMap(({ cites }) => cites).filter((index) => !entries.has(index)))
  for (const entry of await record.entries([...cited])) entries.set(entry.index, entry)
  return inLogOrder(entries)
}

function byIndex(entries: readonly SealedEntry[]): Entries {
  return new Map(entries.map((entry) => [entry.index, entry]))
}

function inLogOrder<T>(map: ReadonlyMap<number, T>): Map<number, T> {
  return new Map([...map].sort(([a], [b]) => a - b))
}
