// Gathers bodies or payloads from the copies: what one lacks or has damaged is asked of the next.
import { equalBytes, viewOf } from '../../../protocol/encoding/bytes.js'
import { packTableBytes, readSlot, slotRange } from '../../../protocol/tlog/pack.js'
import { TILE_WIDTH, tileAt, tilePath } from '../../../protocol/tlog/tiles.js'
import { type Copy, type Served, silenceOf } from '../copies/copy.js'
import { LACKS } from '../findings.js'
import type { SealedEntry } from '../sealed-record.js'
import type { ProvedTree } from '../tree/proved-tree.js'

export interface Offer {
  readonly entry: SealedEntry
  readonly bytes: Uint8Array
}

export interface PackRequest {
  readonly part: 'bodies' | 'payloads'
  readonly tile: number
  readonly entries: readonly SealedEntry[]
  /** For each offer, what is wrong with it, if anything. */
  judge(offers: readonly Offer[]): Promise<(string | undefined)[]>
  /** Entries whose part a copy may lack without fault. */
  readonly excused?: ReadonlySet<number>
  /** Asks for the whole pack of every holder. These log indexes are known to have no such part. */
  readonly empty?: readonly number[]
}

/** The parts that were found intact, by log index. */
export async function gather(tree: ProvedTree, request: PackRequest): Promise<Map<number, Uint8Array>> {
  const { part, entries, excused, empty } = request
  const { copies } = tree
  const found = new Map<number, Uint8Array>()
  const answered = new Set<number>()
  for (const copy of copies.all) {
    const isWhole = empty !== undefined && copies.holds(copy)
    const wanted = isWhole ? entries : entries.filter(({ index }) => !found.has(index))
    if (!isWhole && wanted.length === 0) continue
    const slots = isWhole ? undefined : wanted.map(({ index }) => index % TILE_WIDTH)
    const served = await copy.tile(tileAt(part, request.tile, tree.size), slots)
    if (!served) continue
    const blame = ({ id, index, author }: SealedEntry, reason: string): void => {
      if (copy.covers(index)) copies.blame(copy, { id, index, author, reason })
    }
    const offers: Offer[] = []
    for (const entry of wanted) {
      const bytes = slotOf(served, entry.index)
      const known = found.get(entry.index)
      if (copies.holds(copy) && copy.covers(entry.index)) answered.add(entry.index)
      if (bytes && !(known && equalBytes(known, bytes))) offers.push({ entry, bytes })
      // A bundle holds only what its audit found, so what it lacks is missing, and no fault of its own.
      if (!bytes && !copy.source.excerpt && !excused?.has(entry.index)) blame(entry, LACKS[part])
    }
    for (const [i, fault] of (await request.judge(offers)).entries()) {
      const { entry, bytes } = offers[i] as Offer
      if (fault) blame(entry, fault)
      else if (!found.has(entry.index)) found.set(entry.index, bytes)
    }
    if (isWhole) checkRest(tree, copy, served, empty)
  }
  const unasked = entries.find(({ index }) => !found.has(index) && !answered.has(index))
  if (unasked) throw silenceOf(copies.all, `the content of entry ${unasked.index}`)
  return found
}

function slotOf({ tile, bytes }: Served, index: number): Uint8Array | undefined {
  const slot = index % TILE_WIDTH
  return bytes && slot < tile.width ? readSlot(bytes, tile.width, slot) : undefined
}

// No seal covers a pack's table, or a slot where nothing belongs, so they are held to their one right form.
function checkRest({ copies }: ProvedTree, copy: Copy, served: Served, empty: readonly number[]): void {
  const { tile, bytes } = served
  for (const index of empty.filter((each) => slotOf(served, each))) {
    copies.blame(copy, { index, reason: `${tilePath(tile)} holds something for which nothing is sealed` })
  }
  if (bytes && !isWellFormed(bytes, tile.width)) copies.blame(copy, { reason: `${tilePath(tile)} is damaged` })
}

function isWellFormed(pack: Uint8Array, width: number): boolean {
  const table = packTableBytes(width)
  if (pack.length < table) return false
  let end = table
  for (let slot = 0; slot < width; slot++) {
    const range = slotRange(pack, width, slot)
    if (range && range.start !== end) return false
    end = range?.end ?? end
  }
  return end === pack.length && end === table + viewOf(pack).getUint32(table - 4)
}
