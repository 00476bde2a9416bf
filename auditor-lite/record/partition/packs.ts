// Fetches bodies or payloads from the copies: what one lacks or has damaged is asked of the next.
import { isWellFormedPack, readSlot } from '../../../protocol/tlog/pack.js'
import { TILE_WIDTH, tileAt, tilePath } from '../../../protocol/tlog/tiles.js'
import { type Copy, type Piece, silenceOf } from '../copies/copy.js'
import { LACKS } from '../findings.js'
import type { SealedEntry } from '../sealed-record.js'
import type { ProvedTree } from '../tree/proved-tree.js'

/** An entry whose body or payload is sought, with what the caller has learnt of it. */
export interface Sought {
  readonly entry: SealedEntry
}

/** What one copy gives as an entry's part. */
export interface Offer<T extends Sought> {
  readonly sought: T
  readonly bytes: Uint8Array
}

export interface PackRequest<T extends Sought> {
  readonly part: 'bodies' | 'payloads'
  readonly tile: number
  readonly sought: readonly T[]
  /** Keeps what it needs of the good offers, and says of each other one what is wrong with it. */
  judge(offers: readonly Offer<T>[]): Faults | Promise<Faults>
  /** Whether a copy may lack this part without fault. */
  isExcused(sought: T): boolean
  /** Asks for the whole pack of every holder. These log indexes are known to have no such part. */
  readonly empty?: readonly number[]
  /** Awaited before a pack is read that is too large for one answer. */
  readonly turn?: Promise<void>
}

export type Faults = readonly (string | undefined)[]

/** Throws if a part is not found and no holder answered for it, since silence shows no deletion. */
export async function fetchParts<T extends Sought>(tree: ProvedTree, request: PackRequest<T>): Promise<void> {
  const { copies } = tree
  const { part, sought, empty, turn } = request
  const tile = tileAt(part, request.tile, tree.size)
  const progress = new Uint8Array(TILE_WIDTH)
  for (const copy of copies.all) {
    const isWhole = empty !== undefined && copies.holds(copy)
    const wanted = isWhole ? sought : sought.filter((each) => progress[slotOf(each)] !== FOUND)
    if (!isWhole && wanted.length === 0) continue
    for await (const piece of copy.pack(tile, isWhole ? undefined : wanted.map(slotOf), turn)) {
      const inPiece = wanted.filter((each) => piece.slots?.includes(slotOf(each)) ?? true)
      await judgePiece(tree, copy, piece, { ...request, sought: inPiece }, progress)
      if (isWhole) checkRest(tree, copy, piece, empty)
    }
  }
  const unanswered = sought.find((each) => progress[slotOf(each)] === UNANSWERED)
  if (unanswered) throw silenceOf(copies.all, `the content of entry ${unanswered.entry.index}`)
}

// How far the search for each slot has come.
const [UNANSWERED, ANSWERED, FOUND] = [0, 1, 2]

async function judgePiece<T extends Sought>(
  { copies }: ProvedTree,
  copy: Copy,
  piece: Piece,
  { part, sought, judge, isExcused }: PackRequest<T>,
  progress: Uint8Array,
): Promise<void> {
  const blame = ({ entry: { id, index, author } }: T, reason: string): void => {
    if (copy.covers(index)) copies.blame(copy, { id, index, author, reason })
  }
  const isHolder = copies.holds(copy)
  const offers: Offer<T>[] = []
  for (const each of sought) {
    const slot = slotOf(each)
    if (isHolder && copy.covers(each.entry.index) && progress[slot] === UNANSWERED) progress[slot] = ANSWERED
    const bytes = partIn(piece, slot)
    // An audit keeps single parts to its end, and a view would keep with them whatever the copy packed around them.
    if (bytes) offers.push({ sought: each, bytes: piece.slots ? new Uint8Array(bytes) : bytes })
    // A bundle holds only what its audit found, so what it lacks is missing, and no fault of its own.
    else if (!copy.source.excerpt && !isExcused(each)) blame(each, LACKS[part])
  }
  const faults = await judge(offers)
  offers.forEach((offer, i) => {
    const fault = faults[i]
    if (fault) blame(offer.sought, fault)
    else progress[slotOf(offer.sought)] = FOUND
  })
}

// No seal covers a pack's table, or a slot where nothing belongs, so they are held to their one right form.
function checkRest({ copies }: ProvedTree, copy: Copy, piece: Piece, empty: readonly number[]): void {
  const { tile, bytes } = piece
  for (const index of empty.filter((each) => partIn(piece, each % TILE_WIDTH))) {
    copies.blame(copy, { index, reason: `${tilePath(tile)} holds something for which nothing is sealed` })
  }
  if (bytes && !isWellFormedPack(bytes, tile.width, bytes.length)) {
    copies.blame(copy, { reason: `${tilePath(tile)} is damaged` })
  }
}

function slotOf({ entry }: Sought): number {
  return entry.index % TILE_WIDTH
}

function partIn({ tile, bytes }: Piece, slot: number): Uint8Array | undefined {
  return bytes && slot < tile.width ? readSlot(bytes, tile.width, slot) : undefined
}
