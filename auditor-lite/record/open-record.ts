// The record over any number of untrusted copies. It fetches only what it is asked for.
import type { Seal } from '../../protocol/agreement/seal.js'
import { type VerifyBatch, verifyInThread } from '../../protocol/crypto/signature.js'
import type { Hex } from '../../protocol/encoding/bytes.js'
import { InputError, IntegrityError } from '../../protocol/errors.js'
import type { ReaderSecret } from '../../protocol/record/encryption.js'
import type { Header } from '../../protocol/record/leaf.js'
import type { Network } from '../../protocol/registry/founding.js'
import type { Registry } from '../../protocol/registry/registry.js'
import type { Checkpoint } from '../../protocol/tlog/checkpoint.js'
import type { LogSource } from './copies/source.js'
import { Epochs } from './epochs/epochs.js'
import { Findings } from './findings.js'
import { BranchReader } from './partition/branch-reader.js'
import { excuseErasures } from './partition/erased-meanwhile.js'
import { proveRepeat } from './partition/repeats.js'
import type { CopyState, Item, RecordFindings, SealedEntry, SealedRecord, Window } from './sealed-record.js'
import { FORKED, type Fork, forkedItem, readFork } from './tree/fork.js'
import { copyStates, type Pulled, pull, type SealedBranch } from './tree/pull.js'

export type Pin = Pick<Checkpoint, 'size' | 'root'>

export interface RecordOptions {
  /** Reads the log as it stood at this checkpoint, which must be a prefix of a seal. */
  readonly checkpoint?: Pin
  /** Opens the payloads that are encrypted to this reader. */
  readonly reader?: ReaderSecret
  readonly verifyBatch?: VerifyBatch
}

export async function openRecord(
  network: Network,
  sources: readonly LogSource[],
  { checkpoint: pin, reader, verifyBatch = verifyInThread }: RecordOptions = {},
): Promise<OpenRecord> {
  const findings = new Findings()
  const pulled = await pull(network, sources, findings)
  refuseHiddenFork(pulled)
  const { branch, seal } = pin ? await branchWith(pulled, pin) : pulled.branches[0]
  const { size, root } = pin ?? seal
  const epochs = await Epochs.of(branch, size)
  const rivals = pulled.branches.map((each) => each.branch).filter((each) => each !== branch)
  const fork = await readFork(branch, size, rivals)
  const items = new BranchReader(branch, findings, verifyBatch, reader)
  return new OpenRecord(pulled, seal, { origin: network.origin, size, root }, epochs, fork, items)
}

export class OpenRecord implements SealedRecord {
  readonly head: Header
  readonly registry: Registry
  private readonly seen = new Map<number, SealedEntry>()
  private readonly places = new Map<string, SealedEntry>()
  /** How many lacked payloads no erasure accounted for, when the registry was last read again. */
  private unexcused = 0

  constructor(
    readonly pulled: Pulled,
    readonly seal: Seal,
    readonly checkpoint: Checkpoint,
    private readonly epochs: Epochs,
    readonly fork: Fork,
    readonly items: BranchReader,
  ) {
    const { branch } = items
    const disputed = branch.registry.changes.find(({ index }) => fork.unshared.has(index))
    this.head = epochs.head
    this.registry = branch.registryAt(disputed?.index ?? checkpoint.size)
  }

  async window(from: number, to: number): Promise<Window> {
    const { first, last, entries } = await this.epochs.window(from, to)
    // A rival's epochs keep other times, so what it holds also counts by the time that it claims.
    const isInside = (time: number): boolean => time >= Math.min(from, first.time) && time <= Math.max(to, last.time)
    const rivalOnly = this.fork.rivalOnly.filter(({ time, sealedAt }) => isInside(time) || isInside(sealedAt))
    return { first, last, entries: await this.see([...entries, ...rivalOnly]) }
  }

  async entries(indexes: readonly number[]): Promise<SealedEntry[]> {
    const entries: SealedEntry[] = []
    for (const index of indexes) {
      const entry =
        this.seen.get(index) ?? this.fork.rivalOnly[index - this.checkpoint.size] ?? (await this.epochs.entry(index))
      if (entry) entries.push(entry)
    }
    return this.see(entries)
  }

  async load(entries: readonly SealedEntry[]): Promise<Item[]> {
    const { branch, findings, loaded } = this.items
    await this.items.load(entries.filter((entry) => !this.isForked(entry)))
    if (findings.lackedPayloads().length > this.unexcused) await excuseErasures({ branch, seal: this.seal }, findings)
    this.unexcused = findings.lackedPayloads().length
    return entries.map((entry) => {
      const item = this.isForked(entry) ? forkedItem(entry) : (loaded.get(entry.index)?.item as Item)
      if (item.state === 'certified') return item
      const missing = findings.explained(item)
      findings.missing(missing)
      return missing
    })
  }

  findings(): RecordFindings {
    const { findings } = this.items
    const citers = new Map<number, Hex[]>()
    for (const { id, cites } of [...this.seen.values()].sort((a, b) => a.index - b.index)) {
      for (const cited of cites) if (findings.concerns(cited) && !citers.get(cited)?.push(id)) citers.set(cited, [id])
    }
    return findings.report((index) => citers.get(index) ?? [])
  }

  copies(): CopyState[] {
    return copyStates(this.pulled)
  }

  /** Whether only some branches of a fork hold this entry. */
  isForked({ index }: SealedEntry): boolean {
    return index >= this.checkpoint.size || this.fork.unshared.has(index)
  }

  private async see(entries: SealedEntry[]): Promise<SealedEntry[]> {
    for (const entry of entries.filter(({ index }) => !this.seen.has(index))) {
      const { id, index, author, seq } = entry
      this.seen.set(index, entry)
      if (this.isForked(entry)) {
        this.items.findings.suspect({ id, index, author, reason: FORKED })
        continue
      }
      const rival = this.places.get(`${seq} ${author}`)
      if (rival) await proveRepeat(this.items, rival, entry)
      else this.places.set(`${seq} ${author}`, entry)
    }
    return entries
  }
}

// On one branch alone, a message that only it holds would count as certified (law 4).
function refuseHiddenFork({ unreadForks: [unread], uncompared: [shorter] }: Pulled): void {
  if (unread) {
    const cause = `${unread.name} shows a rival seal by a quorum, and not the tree behind it`
    throw new IntegrityError('fork', `${cause}. Add a copy of that branch; \`audita verify\` gives the proof.`)
  }
  if (shorter) {
    const cause = `${shorter.name} shows a seal by a quorum, and no longer copy gives the tiles to show that it continues it`
    throw new IntegrityError(
      'incomplete',
      `${cause}. The log may have forked: add a whole copy, or leave the longer out.`,
    )
  }
}

async function branchWith({ branches }: Pulled, pin: Pin): Promise<SealedBranch> {
  for (const each of branches) if (await each.branch.tree.beginsWith(pin)) return each
  const { size } = branches[0].seal
  if (pin.size > size) {
    const mend = 'They are behind, were cut short, or hold a rival branch: add a later copy.'
    throw new InputError(
      'behind',
      `the checkpoint has ${pin.size} entries, and the copies are sealed only to ${size}. ${mend}`,
    )
  }
  throw new IntegrityError(
    'wrong-checkpoint',
    `the sealed log had another root at size ${pin.size} than the checkpoint has`,
  )
}
