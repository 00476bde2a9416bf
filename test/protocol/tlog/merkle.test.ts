import { createHash } from 'node:crypto'
import { describe, expect, test } from 'vitest'
import { toBase64, toHex, toUtf8 } from '../../../protocol/encoding/bytes.js'
import { leafHash, verifyConsistency, verifyInclusion } from '../../../protocol/tlog/merkle.js'
import { proveConsistency, proveInclusion } from '../../../protocol/tlog/tile-tree.js'
import { TreeEdge } from '../../../protocol/tlog/tree-edge.js'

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
