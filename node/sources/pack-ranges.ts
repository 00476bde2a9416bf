// Takes single slots out of a pack that lies in a file or behind a web server.
import { inOrder } from '../../auditor-lite/record/in-order.js'
import { joinBytes } from '../../protocol/encoding/bytes.js'
import { InputError } from '../../protocol/errors.js'
import type { Range } from '../../protocol/tlog/merkle.js'
import { encodePack, isWellFormedPack, packTableBytes, slotRange } from '../../protocol/tlog/pack.js'
import { parseTilePath, type Tile, tilePath } from '../../protocol/tlog/tiles.js'
import { maxSlotBytes, SOURCE_LIMITS } from './limits.js'

export interface PackTile extends Tile {
  readonly level: 'bodies' | 'payloads'
}

/** One version of a file, of which any part can be read. */
export interface RangedFile {
  readonly size: number
  read(range: Range): Promise<Uint8Array>
}

interface SlotRange extends Range {
  readonly slot: number
}

interface Stretch {
  readonly start: number
  end: number
  readonly slots: SlotRange[]
}

export function packAt(path: string): PackTile | undefined {
  const tile = parseTilePath(path)
  return tile?.level === 'bodies' || tile?.level === 'payloads' ? (tile as PackTile) : undefined
}

export function tableRange({ width }: PackTile): Range {
  return { start: 0, end: packTableBytes(width) }
}

/** A pack with only these slots filled. It is malformed if the file is, so that reading in pieces hides no damage. */
export async function readSlots(pack: PackTile, file: RangedFile, slots: readonly number[]): Promise<Uint8Array> {
  const table = await file.read(tableRange(pack))
  const ranges = slots.flatMap((slot): SlotRange[] => {
    const range = slotRange(table, pack.width, slot)
    return range ? [{ ...range, slot }] : []
  })
  const possible = ranges.filter((range) => lengthOf(range) <= maxSlotBytes(pack.level))
  if (possible.reduce((sum, range) => sum + lengthOf(range), table.length) > SOURCE_LIMITS.packBytes) {
    throw new InputError('too-large', `these slots of ${tilePath(pack)} are too large for one answer`)
  }
  const filled = new Array<Uint8Array | undefined>(pack.width).fill(undefined)
  const fill = async (stretch: Stretch): Promise<void> => {
    const bytes = await file.read(stretch)
    for (const { slot, start, end } of stretch.slots)
      filled[slot] = bytes.subarray(start - stretch.start, end - stretch.start)
  }
  for await (const _ of inOrder(stretchesOf(possible), SOURCE_LIMITS.rangesInFlight, fill));
  const isWellFormed = possible.length === ranges.length && isWellFormedPack(table, pack.width, file.size)
  return isWellFormed ? encodePack(filled) : joinBytes([encodePack(filled), STRAY_BYTE])
}

const STRAY_BYTE = Uint8Array.of(0)

function stretchesOf(ranges: readonly SlotRange[]): Stretch[] {
  const stretches: Stretch[] = []
  for (const range of ranges.toSorted((a, b) => a.start - b.start)) {
    const last = stretches.at(-1)
    if (last && range.start >= last.end && range.start - last.end <= SOURCE_LIMITS.rangeGapBytes) {
      last.end = range.end
      last.slots.push(range)
    } else stretches.push({ start: range.start, end: range.end, slots: [range] })
  }
  return stretches
}

function lengthOf({ start, end }: Range): number {
  return end - start
}
