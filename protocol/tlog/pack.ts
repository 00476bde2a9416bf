// A pack holds the bodies, or the payloads, of one tile's entries:
//
//   u32 end of slot 0, ..., u32 end of the last slot, then the slots' bytes
//
// Ends count from the first byte after the table, so a reader can take single slots with range requests.
// An empty slot means that the entry has no such part, or that this copy lacks it.
// Packs are not sealed: each slot is checked against its entry.
import { allocateShared } from '../encoding/slab.js'
import type { Range } from './merkle.js'

export function packTableBytes(width: number): number {
  return width * 4
}

export function encodePack(slots: readonly (Uint8Array | undefined)[]): Uint8Array {
  const tableBytes = packTableBytes(slots.length)
  const pack = allocateShared(slots.reduce((sum, slot) => sum + (slot?.length ?? 0), tableBytes))
  let end = 0
  for (const [i, slot] of slots.entries()) {
    if (slot) pack.set(slot, tableBytes + end)
    end += slot?.length ?? 0
    for (let byte = 0; byte < 4; byte++) pack[i * 4 + byte] = end >>> (24 - 8 * byte)
  }
  return pack
}

/** Where a slot lies in the pack, from the table alone. Nothing, if it is empty or the table is damaged there. */
export function slotRange(table: Uint8Array, width: number, slot: number): Range | undefined {
  if (table.length < slot * 4 + 4) return undefined
  const start = packTableBytes(width) + (slot === 0 ? 0 : endOf(table, slot - 1))
  const end = packTableBytes(width) + endOf(table, slot)
  return end > start ? { start, end } : undefined
}

/** Never throws, so that damage to one slot leaves the others readable. */
export function readSlot(pack: Uint8Array, width: number, slot: number): Uint8Array | undefined {
  const range = slotRange(pack, width, slot)
  return range && range.start < pack.length ? pack.subarray(range.start, range.end) : undefined
}

/** Whether the slots follow one another, and end where a pack of `size` bytes ends. */
export function isWellFormedPack(table: Uint8Array, width: number, size: number): boolean {
  if (table.length < packTableBytes(width)) return false
  for (let slot = 1; slot < width; slot++) if (endOf(table, slot) < endOf(table, slot - 1)) return false
  return size === packTableBytes(width) + endOf(table, width - 1)
}

function endOf(table: Uint8Array, slot: number): number {
  let end = 0
  for (let at = slot * 4; at < slot * 4 + 4; at++) end = end * 256 + (table[at] as number)
  return end
}
