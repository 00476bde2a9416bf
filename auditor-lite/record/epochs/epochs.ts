// Finds epochs by time and by index, reading as few tiles as it can.
import { InputError, IntegrityError } from '../../../protocol/errors.js'
import { LIMITS } from '../../../protocol/limits.js'
import type { Entry, Header } from '../../../protocol/record/leaf.js'
import { leafHash } from '../../../protocol/tlog/merkle.js'
import { TILE_WIDTH } from '../../../protocol/tlog/tiles.js'
import { bisect } from '../bisect.js'
import { RECORD_LIMITS } from '../limits.js'
import type { SealedEntry, Window } from '../sealed-record.js'
import { type Branch, decodeSealedLeaf } from '../tree/branch.js'
import { type EpochEnd, endOf, epochFault, type PlacedLeaf } from './epoch-check.js'
import { TimeHints } from './time-hints.js'

/** A search follows hints this far, and then trusts only what it has proved. */
const HINTED_STEPS = 3

export interface PlacedHeader extends Header {
  readonly index: number
}

export function sealedEntry(entry: Entry, index: number, header: Header): SealedEntry {
  // Spelled out, since a spread would cost a twentieth of what `verify` does beside the signatures.
  const { type, id, author, seq, time, to, kind, cites, needs, subject } = entry
  return {
    type,
    id,
    author,
    seq,
    time,
    to,
    kind,
    cites,
    needs,
    subject,
    index,
    epoch: header.number,
    sealedAt: header.time,
  }
}

/** The index at which the epoch that holds this index begins. */
export async function epochStart(branch: Branch, index: number): Promise<number> {
  if (index <= 1) return 1
  const header = await (await Epochs.of(branch)).headerOf(index)
  return header.index - header.count
}

export class Epochs {
  /** Every header seen so far, in log order. A bundle's are all that its own searches need. */
  private known: PlacedHeader[] = []
  private readonly hints: TimeHints
  private readonly scanned = new Set<number>()

  /** @param size how much of the branch counts; the tree may go on past it */
  static async of(branch: Branch, size = branch.tree.size): Promise<Epochs> {
    const head = await branch.headAt(size)
    if (!head) throw new InputError('empty-log', 'no epoch is sealed yet. Run again after the first.')
    return new Epochs(branch, { ...head, index: size - 1 })
  }

  private constructor(
    private readonly branch: Branch,
    readonly head: PlacedHeader,
  ) {
    this.hints = new TimeHints(branch.tree.copies)
    this.known = [head]
    this.learn([...branch.tree.excerpted, ...branch.used])
  }

  async window(from: number, to: number): Promise<Window> {
    const [before, first] = await this.around((time) => time >= from, from)
    const [, last] = await this.around((time) => time > Math.max(from, to), to)
    const start = before ?? first
    const entries = await this.between(start.index - start.count, last.index)
    return { first: start, last, entries }
  }

  /** The first header that is later than this time, or else the head. */
  async after(time: number): Promise<PlacedHeader> {
    return (await this.around((each) => each > time, time))[1]
  }

  /** The entries from `start`, where an epoch begins, to the header at `end`. */
  async between(start: number, end: number): Promise<SealedEntry[]> {
    if (end - start > RECORD_LIMITS.windowLeaves) {
      const limit = `the limit is ${RECORD_LIMITS.windowLeaves}`
      throw new InputError('too-large', `the window holds ${end - start} entries, and ${limit}`)
    }
    const entries: SealedEntry[] = []
    let before: EpochEnd | undefined
    let open: PlacedLeaf[] = []
    for (let index = start; index <= end; index++) {
      const leaf = await this.branch.leaf(index)
      const hash = leafHash(this.branch.used.get(index) as Uint8Array)
      if (leaf.type !== 'header') {
        open.push({ index, hash, leaf })
        continue
      }
      const fault = epochFault(before, open, leaf)
      if (fault) throw new IntegrityError('bad-epoch', fault)
      for (const each of open) if (each.leaf?.type === 'entry') entries.push(sealedEntry(each.leaf, each.index, leaf))
      before = endOf(leaf, hash)
      open = []
    }
    return entries
  }

  /** Nothing, for a leaf that is no message's entry. */
  async entry(index: number): Promise<SealedEntry | undefined> {
    const leaf = index < this.head.index ? await this.branch.leaf(index) : undefined
    if (leaf?.type !== 'entry') return undefined
    const header = await this.headerOf(index)
    await this.branch.leaf(header.index)
    return sealedEntry(leaf, index, header)
  }

  /** The header of the epoch that holds this index. */
  async headerOf(index: number): Promise<PlacedHeader> {
    for (let tile = Math.floor(index / TILE_WIDTH); ; tile++) {
      const header = this.known[bisect(this.known, (each) => each.index >= index)]
      if (header && header.index - header.count <= index) return header
      if (!header || tile * TILE_WIDTH > Math.min(header.index, index + LIMITS.epochEntries)) {
        throw this.branch.tree.copies.failure(`the header that follows entry ${index}`)
      }
      if (this.scanned.has(tile)) continue
      const { leaves } = await this.branch.tree.tile(tile)
      this.scanned.add(tile)
      this.learn(leaves.flatMap((leaf, slot) => (leaf ? [[tile * TILE_WIDTH + slot, leaf] as const] : [])))
    }
  }

  /** The first header whose time is late enough, and the one before; the head twice if there is none. */
  private async around(
    isLate: (time: number) => boolean,
    time: number,
  ): Promise<[PlacedHeader | undefined, PlacedHeader]> {
    if (!isLate(this.head.time)) return [this.head, this.head]
    for (let step = 0; ; step++) {
      const position = bisect(this.known, (header) => isLate(header.time))
      const [low, high] = [this.known[position - 1], this.known[position] as PlacedHeader]
      const [least, most] = [(low?.index ?? 0) + 1, high.index - high.count - 1]
      if (most < least) return [low, high]
      // Without a hint, a steady log is found by proportion. Halving every other step bounds a bursty one.
      const hint = step < HINTED_STEPS ? await this.hints.guess(time, least, most) : undefined
      const lowTime = low?.time ?? Date.parse(this.branch.network.founded)
      const share = step % 2 === 1 ? 0.5 : (time - lowTime) / Math.max(1, high.time - lowTime)
      await this.headerOf(hint ?? least + Math.floor(Math.min(1, Math.max(0, share)) * (most - least)))
      if (this.known[position] === high && this.known[position - 1] === low) {
        throw new IntegrityError('bad-epoch', `the headers before entry ${high.index} are not in order`)
      }
    }
  }

  private learn(leaves: readonly (readonly [number, Uint8Array])[]): void {
    const byIndex = new Map(this.known.map((header) => [header.index, header]))
    for (const [index, bytes] of leaves) {
      const leaf = index < this.head.index && !byIndex.has(index) ? decodeSealedLeaf(bytes, index) : undefined
      if (leaf?.type === 'header') byIndex.set(index, { ...leaf, index })
    }
    this.known = [...byIndex.values()].sort((a, b) => a.index - b.index)
  }
}
