// The RFC 6962 vectors of transparency-dev/merkle, and a 70,000-leaf tiled tree computed by Go's sumdb/tlog.
import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { sha256Hex } from '../../../protocol/crypto/hash.js'
import { fromHex, joinBytes, toBase64, toHex, toUtf8 } from '../../../protocol/encoding/bytes.js'
import { type Hash, leafHash, rootOf, verifyConsistency, verifyInclusion } from '../../../protocol/tlog/merkle.js'
import { proveConsistency, proveInclusion, type ReadTile, rangeRoot } from '../../../protocol/tlog/tile-tree.js'
import { hashTilesOf, parseTilePath, TILE_WIDTH, tilePath } from '../../../protocol/tlog/tiles.js'
import { TreeEdge } from '../../../protocol/tlog/tree-edge.js'
import type { Check, Suite } from '../suite.js'

interface Vector<Fields> {
  file: string
  case: Fields & { proof: string[] | null; wantErr: boolean }
}

interface TiledTree {
  size: number
  rootBySize: Record<string, string>
  inclusionByIndex: Record<string, string[]>
  consistencyFromSize: Record<string, string[]>
  tileSha256: Record<string, string>
}

const bytes = (base64: string | null): Uint8Array => Buffer.from(base64 ?? '', 'base64')

export const suite: Suite = async (data, check) => {
  const read = <T>(path: string): T => JSON.parse(readFileSync(join(data, 'log-vectors', path), 'utf8'))

  const tree = read<{ leavesHex: string[]; rootsHexBySize: string[] }>('rfc6962/tree.json')
  const hashes = tree.leavesHex.map((leaf) => leafHash(fromHex(leaf)))
  for (const [size, root] of tree.rootsHexBySize.entries()) {
    await check(`root of ${size} leaves`, () => {
      assert.equal(toHex(rootOf(hashes.slice(0, size))), root)
      assert.equal(toHex(TreeEdge.empty.append(hashes.slice(0, size)).edge.root()), root)
    })
  }

  type Inclusion = Vector<{ leafIdx: number; treeSize: number; root: string; leafHash: string }>
  for (const { file, case: c } of read<Inclusion[]>('rfc6962/inclusion.json')) {
    const proof = (c.proof ?? []).map(bytes)
    await check(file, () =>
      assert.equal(verifyInclusion(bytes(c.leafHash), c.leafIdx, c.treeSize, proof, bytes(c.root)), !c.wantErr),
    )
  }

  type Consistency = Vector<{ size1: number; size2: number; root1: string; root2: string }>
  for (const { file, case: c } of read<Consistency[]>('rfc6962/consistency.json')) {
    const proof = (c.proof ?? []).map(bytes)
    await check(file, () =>
      assert.equal(verifyConsistency(c.size1, bytes(c.root1), c.size2, bytes(c.root2), proof), !c.wantErr),
    )
  }

  await checkTiles(read<TiledTree>('tiles-70000/expected.json'), check)
}

async function checkTiles(expected: TiledTree, check: Check): Promise<void> {
  const { size } = expected
  const leaves = Array.from({ length: size }, (_, i) => leafHash(toUtf8(`entry ${i}`)))
  const levels: Hash[][] = [[], [], []]
  for (const { level, hash } of TreeEdge.empty.append(leaves).added) levels[level]?.push(hash)
  const read: ReadTile = async (level, index) =>
    levels[level]?.slice(index * TILE_WIDTH, (index + 1) * TILE_WIDTH) ?? []

  const published = [...hashTilesOf(size)].map(tilePath)
  for (const [path, digest] of Object.entries(expected.tileSha256)) {
    await check(path, async () => {
      const tile = parseTilePath(path)
      assert(tile && typeof tile.level === 'number' && published.includes(path), 'the tree does not publish this tile')
      assert.equal(sha256Hex(joinBytes(await read(tile.level, tile.index))), digest)
    })
  }
  for (const [end, root] of Object.entries(expected.rootBySize)) {
    await check(`root of ${end} from tiles`, async () => {
      assert.equal(toBase64(await rangeRoot(read, { start: 0, end: Number(end) })), root)
      assert.equal(toBase64((await TreeEdge.fromTiles(read, Number(end))).root()), root)
    })
  }
  for (const [index, proof] of Object.entries(expected.inclusionByIndex)) {
    await check(`inclusion of ${index} from tiles`, async () =>
      assert.deepEqual((await proveInclusion(read, Number(index), size)).map(toBase64), proof),
    )
  }
  for (const [oldSize, proof] of Object.entries(expected.consistencyFromSize)) {
    await check(`consistency from ${oldSize} from tiles`, async () =>
      assert.deepEqual((await proveConsistency(read, Number(oldSize), size)).map(toBase64), proof ?? []),
    )
  }
}
