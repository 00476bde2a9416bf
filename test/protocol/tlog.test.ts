import { createHash } from 'node:crypto'
import { describe, expect, test } from 'vitest'
import { signerFromSeed } from '../../protocol/crypto/signature.js'
import { toBase64, toHex, toUtf8 } from '../../protocol/encoding/bytes.js'
import { parseCheckpoint } from '../../protocol/tlog/checkpoint.js'
import { leafHash, verifyConsistency, verifyInclusion } from '../../protocol/tlog/merkle.js'
import { cosignNote, formatNote, noteKey, parseNote, signersOf, signNote } from '../../protocol/tlog/note.js'
import { encodePack, readSlot } from '../../protocol/tlog/pack.js'
import { proveConsistency, proveInclusion } from '../../protocol/tlog/tile-tree.js'
import { decodeEntryTile, encodeEntryTile, hashTilesOf, parseTilePath, tilePath } from '../../protocol/tlog/tiles.js'
import { TreeEdge } from '../../protocol/tlog/tree-edge.js'

/** RFC 6962 by another route: pair up each level, and carry an odd node upwards. */
function referenceRoot(leaves) {
  const hash = (...parts) => parts.reduce((h, part) => h.update(part), createHash('sha256')).digest()
  let level = leaves.map((leaf) => hash(Uint8Array.of(0), leaf))
  while (level.length > 1) {
    level = level.flatMap((node, i, all) =>
      i % 2 ? [] : [all[i + 1] ? hash(Uint8Array.of(1), node, all[i + 1]) : node],
    )
  }
  return level[0]
}

describe('the tree', () => {
  const leaves = Array.from({ length: 600 }, (_, i) => toUtf8(`leaf ${i}`))
  const { added } = TreeEdge.empty.append(leaves.map(leafHash))
  const read = async (level, index) =>
    added.filter((each) => each.level === level && each.position >> 8 === index).map(({ hash }) => hash)
  const sizes = [1, 2, 3, 6, 7, 8, 255, 256, 257, 512, 600]
  const roots = new Map(sizes.map((size) => [size, referenceRoot(leaves.slice(0, size))]))

  test('an empty tree has the hash of nothing as its root, never zeros', () => {
    expect(toBase64(TreeEdge.empty.root())).toBe('47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU=')
  })

  test('an edge restored from tiles grows to the right root', async () => {
    for (const size of sizes) {
      const edge = await TreeEdge.fromTiles(read, size)
      expect(toHex(edge.root())).toBe(toHex(roots.get(size)))
      expect(toHex(edge.append(leaves.slice(size).map(leafHash)).edge.root())).toBe(toHex(roots.get(600)))
    }
  })

  test('an inclusion proof holds for its own leaf and place, and for no other', async () => {
    for (const size of sizes) {
      for (const index of new Set([0, size >> 1, size - 1])) {
        const proof = await proveInclusion(read, index, size)
        const leaf = leafHash(leaves[index])
        expect(verifyInclusion(leaf, index, size, proof, roots.get(size))).toBe(true)
        expect(verifyInclusion(leafHash(toUtf8('other')), index, size, proof, roots.get(size))).toBe(false)
        expect(verifyInclusion(leaf, index + 1, size, proof, roots.get(size))).toBe(false)
        expect(verifyInclusion(leaf, index, size, [...proof, leaf], roots.get(size))).toBe(false)
      }
    }
  })

  test('a consistency proof holds for a true prefix, and fails for a rewritten one', async () => {
    for (const size of sizes) {
      for (const old of sizes.filter((each) => each <= size)) {
        const proof = await proveConsistency(read, old, size)
        const rewritten = referenceRoot([toUtf8('other'), ...leaves.slice(1, old)])
        expect(verifyConsistency(old, roots.get(old), size, roots.get(size), proof)).toBe(true)
        expect(verifyConsistency(old, rewritten, size, roots.get(size), proof)).toBe(false)
        expect(verifyConsistency(old, roots.get(old), size, rewritten, proof)).toBe(false)
      }
    }
    expect(verifyConsistency(0, TreeEdge.empty.root(), 1, roots.get(1), [])).toBe(false)
  })
})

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

describe('notes', () => {
  const [log, witness, stranger] = [1, 2, 3].map((byte) => signerFromSeed(new Uint8Array(32).fill(byte)))
  const keys = [noteKey('log', 'signature', log.publicKey), noteKey('witness', 'cosignature', witness.publicKey)]
  const text = 'one\n\ntwo\n'
  const signed = signNote(text, 'log', log)
  const names = (lines) => signersOf(parseNote(formatNote({ text, lines })), keys).map(({ name }) => name)

  test('unknown lines are skipped in any order, and a key counts once', () => {
    const junk = signNote('other\n', 'log', stranger)
    expect(names([junk, cosignNote(text, 'witness', witness, 7), signed, signed])).toEqual(['log', 'witness'])
    expect(names([junk])).toEqual([])
  })

  test("a stranger's line may have any name that the specification allows, and sixteen may be post-quantum", () => {
    const foreign = (name, bytes) => ({ name, keyId: '00000000', signature: new Uint8Array(bytes) })
    expect(names([foreign('a\ufeffb\u007f', 64), signed])).toEqual(['log'])
    expect(names([...Array.from({ length: 16 }, (_, i) => foreign(`w${i}.example`, 2_428)), signed])).toEqual(['log'])
    for (const name of ['a+b', 'a\u00a0b']) expect(() => names([foreign(name, 64)])).toThrow('signature line')
  })

  test("a note's limit is in bytes", () => {
    expect(() => parseNote(formatNote({ text: `${'€'.repeat(22_000)}\n`, lines: [signed] }))).toThrow('limited')
  })

  test("a known key's bad line sinks the note", () => {
    expect(() => names([signed, cosignNote('other\n', 'witness', witness, 7)])).toThrow('witness does not verify')
  })

  test.each(['text\n', 'text\n\n', 'a\tb\n\n— log AAAAAAA=\n', 'text\n\n- log AAAAAAA=\n', 'text\n\n— log AAAA\n'])(
    '%j is no note',
    (note) => expect(() => parseNote(note)).toThrow(/note|signature/),
  )

  test.each(['01', '-1', '1e3', '9007199254740992'])('%s is no size for a checkpoint', (size) => {
    expect(() => parseCheckpoint(`log\n${size}\n${toBase64(new Uint8Array(32))}\n`)).toThrow('size')
  })
})
