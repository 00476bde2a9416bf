// The production gate: which messages have an intact path into the outcome. It asks the named reporters whether a
// command took effect, and never what kind of command it is: a halt can cause harm by its timing.
import { compareText } from '../../../protocol/encoding/bytes.js'
import type { Evidence } from '../../record/evidence/evidence.js'
import type { SealedEntry } from '../../record/sealed-record.js'
import type { GateFinding, Passage } from '../attribution.js'
import { Reporters } from './reporters.js'
import { slice } from './slice.js'

export interface Gated extends GateFinding {
  readonly result: Passage
  /** Whether a command that may bear on the outcome cites it, at any remove. */
  readonly actedOn: boolean
}

// Ordered, so that `or` is the larger and `and` the smaller.
const NO = 0
const MAYBE = 1
const YES = 2

/** How surely a message is cited by what bears on the outcome. */
interface Support {
  byReport: number
  byCommand: number
  /** By a command that could not have done without it, or on the way to one. */
  needed: number
  byLostCommand: boolean
}

interface Context {
  readonly evidence: Evidence
  readonly reporters: Reporters
  /** The log indexes of the outcome's report, and of all that it cites at any remove. */
  readonly sliced: ReadonlySet<number>
  /** How surely each actuator had a part in the outcome. */
  readonly involved: ReadonlyMap<string, number>
}

/** By log index, for every entry but heartbeats. */
export function gate(evidence: Evidence): Map<number, Gated> {
  const reporters = new Reporters(evidence)
  const sliced = new Set(slice(evidence.entries, [evidence.outcome.index]))
  const context = { evidence, reporters, sliced, involved: involvedActuators(evidence, sliced, reporters) }
  const supports = new Map<number, Support>()
  const supportOf = (index: number): Support => {
    if (!supports.has(index)) supports.set(index, { byReport: NO, byCommand: NO, needed: NO, byLostCommand: false })
    return supports.get(index) as Support
  }
  const gated = new Map<number, Gated>()
  for (const entry of [...evidence.entries.values()].reverse()) {
    if (entry.kind === 'heartbeat') continue
    const support = supportOf(entry.index)
    const isCommand = entry.kind === 'command'
    const level = isCommand ? commandLevel(entry, support, context) : reportLevel(entry, support, context)
    const finding = findingOf(entry, level, support, context)
    gated.set(entry.index, finding)
    for (const cited of entry.cites.map(supportOf)) {
      const asCommand = isCommand ? level : support.byCommand
      const asNeeded = isCommand ? level : support.needed
      cited.byCommand = Math.max(cited.byCommand, asCommand)
      if (entry.needs > 1 || entry.cites.length === 1) cited.needed = Math.max(cited.needed, asNeeded)
      if (!isCommand) cited.byReport = Math.max(cited.byReport, level)
      cited.byLostCommand ||= finding.result === 'effect-never-arrived'
    }
  }
  return gated
}

export function mayBear({ result }: Pick<Gated, 'result'>): boolean {
  return result === 'passed' || result === 'unknown'
}

/** The entries that may bear on the outcome and whose bodies were not asked for. Until they are, they count as missing. */
export function unloaded(evidence: Evidence, gated = gate(evidence)): SealedEntry[] {
  return [...evidence.entries.values()].filter(({ index }) => {
    const finding = gated.get(index)
    return finding !== undefined && mayBear(finding) && !evidence.items.has(index)
  })
}

function involvedActuators(evidence: Evidence, sliced: Context['sliced'], reporters: Reporters): Map<string, number> {
  const involved = new Map<string, number>()
  for (const index of sliced) {
    const entry = evidence.entries.get(index) as SealedEntry
    const testimonies = entry.kind === 'command' ? reporters.on(entry) : (reporters.said.get(index) ?? [])
    for (const { actuator, says } of testimonies) {
      if (says !== 'none') involved.set(actuator, Math.max(involved.get(actuator) ?? NO, says === 'lost' ? MAYBE : YES))
    }
  }
  return involved
}

/** A report that a command took no effect leads nowhere, unless somebody acted on it. */
function reportLevel({ index }: SealedEntry, support: Support, { evidence, reporters }: Context): number {
  if (index === evidence.outcome.index) return YES
  const says = reporters.said.get(index)?.[0]?.says
  const most = says === 'none' ? NO : says === 'lost' ? MAYBE : YES
  return Math.max(support.byCommand, Math.min(most, support.byReport))
}

/**
 * An author can date a command past the outcome and keep it from the keepers until then, and a reporter's clock can be
 * slow. The two look the same, so where the clocks disagree the command is neither retired nor passed. A place in the
 * log before the outcome's report does not settle it, since that report may have been slow to reach the keepers.
 */
function commandLevel(command: SealedEntry, support: Support, context: Context): number {
  const { outcome } = context.evidence
  const isLoggedFirst = command.index < outcome.index
  const cameFirst = context.sliced.has(command.index) || (isLoggedFirst && command.sealedAt <= outcome.time)
  if (command.time <= outcome.time || cameFirst) return pathLevel(command, support, context)
  const isCited = Math.max(support.byReport, support.byCommand) > NO
  const isDisputed = isLoggedFirst || isCited || mayHaveActedInTime(command, context)
  return isDisputed ? Math.min(MAYBE, pathLevel(command, support, context)) : NO
}

function mayHaveActedInTime(command: SealedEntry, { evidence: { outcome }, reporters, involved }: Context): boolean {
  return reporters
    .on(command)
    .some(({ report, actuator, says }) => report.time <= outcome.time && says !== 'none' && involved.has(actuator))
}

function pathLevel(command: SealedEntry, support: Support, { reporters, involved }: Context): number {
  const cited = Math.max(support.byReport, support.byCommand)
  const effect = reporters.effectOf(command)
  // A missing command may have been meant for any actuator that matters.
  const aims = effect === undefined ? [...involved.keys()] : effect === null ? [] : [effect.actuator]
  const heard = reporters.on(command).map(({ actuator }) => actuator)
  let level = support.needed
  let isDenied = false
  for (const actuator of new Set([...aims, ...heard])) {
    const arrived = arrival(command, actuator, reporters)
    level = Math.max(level, Math.min(arrived, Math.max(involved.get(actuator) ?? NO, cited)))
    const hasSay = effect ? effect.actuator === actuator : effect === undefined || involved.has(actuator)
    isDenied ||= hasSay && arrived !== YES && heard.includes(actuator)
  }
  if (effect === undefined) return Math.max(level, isDenied ? NO : support.byCommand, Math.min(MAYBE, cited))
  if (isDenied) return level
  // Silence tells only where there are reporters. It says nothing against a proposal that somebody relayed.
  const isWatched = effect !== null && reporters.of(effect.actuator).length > 0
  return Math.max(level, isWatched ? support.byCommand : cited)
}

/** Whether the actuator's reporters show that the command took effect there. */
function arrival(command: SealedEntry, actuator: string, reporters: Reporters): number {
  const testimonies = reporters.on(command).filter((testimony) => testimony.actuator === actuator)
  const says = new Set(testimonies.map((testimony) => testimony.says))
  const named = reporters.of(actuator)
  if (says.has('lost') || says.size > 1 || named.some((name) => reporters.hasGap(name, command))) return MAYBE
  if (says.has('effect')) return YES
  // A former reporter is not heard, and a new one owed no word on what came before it.
  if (reporters.hasChanged(actuator, command)) return MAYBE
  const silent = named.filter((name) => !testimonies.some(({ reporter }) => reporter === name))
  return silent.every((name) => reporters.isWhole(name, command)) ? NO : MAYBE
}

/** It reads no command's body, so the reason why one is retired survives its deletion. */
function findingOf(entry: SealedEntry, level: number, support: Support, { reporters, involved }: Context): Gated {
  const testimonies = entry.kind === 'command' ? reporters.on(entry) : []
  const watchers = [...involved.keys()].flatMap((actuator) => reporters.of(actuator))
  const wasSent = support.byReport > NO || entry.to.some((name) => involved.has(name) || watchers.includes(name))
  const wasLost =
    testimonies.length > 0
      ? testimonies.every(({ says }) => says === 'none')
      : support.byLostCommand || (wasSent && entry.kind === 'command')
  const retired = wasLost ? 'effect-never-arrived' : 'no-path'
  const result = level === YES ? 'passed' : level === MAYBE ? 'unknown' : retired
  const speakers = testimonies.map(({ reporter }) => reporter)
  const restsOn = speakers.length > 0 && (result === 'passed' || result === 'effect-never-arrived') ? [] : watchers
  return {
    result,
    reporters: [...new Set([...speakers, ...restsOn])].sort(compareText),
    reports: [...new Set(testimonies.map(({ report }) => report.id))],
    actedOn: support.byCommand > NO,
  }
}
