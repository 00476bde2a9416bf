import { describe, expect, test } from 'vitest'
import { toHex, toUtf8 } from '../../../protocol/encoding/bytes.js'
import { encodePack, readSlot } from '../../../protocol/tlog/pack.js'
import { decodeEntryTile, encodeEntryTile, hashTilesOf, parseTilePath, tilePath } from '../../../protocol/tlog/tiles.js'

describe('tiles', () => {
  test('paths are spelled as the specification spells them', () => {
    expect(tilePath({ level: 0, index: 1234067, width: 256 })).toBe('tile/0/x001/x234/067')
    expect(tilePath({ level: 'entries', index: 1000, width: 8 })).toBe('tile/entries/x001/000.p/8')
    expect([...hashTilesOf(256)].map(tilePath)).toEqual(['tile/0/000', 'tile/1/000.p/1'])
    expect(parseTilePath('tile/1/x001/005.p/17')).toEqual({ level: 1, index: 1005, width: 17 })
  })

  test.each(['tile/00/000', 'tile/64/000', 'tile/0/x000/001', 'tile/0/000.p/0', 'tile/0/000.p/256', 'tile/../000'])(
    '%s is no tile',
    (path) => expect(parseTilePath(path)).toBeUndefined(),
  )

  test('a tile of entries that is cut short, or runs on, is refused', () => {
    const tile = { level: 'entries', index: 0, width: 2 }
    const bytes = encodeEntryTile([toUtf8('ab'), toUtf8('c')])
    expect(toHex(bytes)).toBe('00026162000163')
    expect(decodeEntryTile(bytes, tile).map(toHex)).toEqual(['6162', '63'])
    for (const bad of [bytes.subarray(0, 6), bytes.subarray(0, 5), Uint8Array.of(...bytes, 0)]) {
      expect(() => decodeEntryTile(bad, tile)).toThrow('does not hold exactly 2 entries')
    }
  })

  test('a pack that is cut short keeps the slots before the cut', () => {
    const pack = encodePack([toUtf8('ab'), undefined, toUtf8('cd')])
    const slots = (bytes) => [0, 1, 2].map((slot) => readSlot(bytes, 3, slot))
    expect(slots(pack)).toEqual([toUtf8('ab'), undefined, toUtf8('cd')])
    expect(slots(pack.subarray(0, pack.length - 2))).toEqual([toUtf8('ab'), undefined, undefined])
    expect(slots(pack.subarray(0, 3))).toEqual([undefined, undefined, undefined])
  })
})
