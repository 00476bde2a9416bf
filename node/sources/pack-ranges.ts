// Takes single slots out of a pack that lies in a file or behind a web server.
import { inOrder } from '../../auditor-lite/record/in-order.js'
import type { Range } from '../../protocol/tlog/merkle.js'
import { encodePack, slotRange } from '../../protocol/tlog/pack.js'
import { parseTilePath, type Tile } from '../../protocol/tlog/tiles.js'
import { maxSlotBytes, SOURCE_LIMITS } from './limits.js'

export interface PackTile extends Tile {
  readonly level: 'bodies' | 'payloads'
}

interface Stretch {
  start: number
  end: number
  slots: (Range & { slot: number })[]
}

export function packAt(path: string): PackTile | undefined {
  const tile = parseTilePath(path)
  return tile?.level === 'bodies' || tile?.level === 'payloads' ? (tile as PackTile) : undefined
}

/** A pack with only these slots filled. */
export async function readSlots(
  { level, width }: PackTile,
  table: Uint8Array,
  slots: readonly number[],
  readRange: (range: Range) => Promise<Uint8Array>,
): Promise<Uint8Array> {
  const stretches: Stretch[] = []
  for (const slot of slots.toSorted((a, b) => a - b)) {
    const range = slotRange(table, width, slot)
    if (!range || range.end - range.start > maxSlotBytes(level)) continue
    const last = stretches.at(-1)
    if (last && range.start >= last.end && range.start - last.end <= SOURCE_LIMITS.rangeGapBytes) {
      last.end = range.end
      last.slots.push({ ...range, slot })
    } else stretches.push({ ...range, slots: [{ ...range, slot }] })
  }
  const filled = new Array<Uint8Array | undefined>(width).fill(undefined)
  const fetch = async (stretch: Stretch): Promise<[Stretch, Uint8Array]> => [stretch, await readRange(stretch)]
  for await (const [stretch, bytes] of inOrder(stretches, SOURCE_LIMITS.rangesInFlight, fetch)) {
    for (const { slot, start, end } of stretch.slots)
      filled[slot] = bytes.subarray(start - stretch.start, end - stretch.start)
  }
  return encodePack(filled)
}
