// Finds the end of a stored log. It reads the tree's right edge and the chain of registry changes, and nothing that
// grows with the log.
import { checkSeal, openCheckpoint } from '../../protocol/agreement/seal.js'
import type { Verify } from '../../protocol/crypto/signature.js'
import { equalBytes, toHex } from '../../protocol/encoding/bytes.js'
import type { Tip } from '../../protocol/record/epoch.js'
import type { ChangeLeaf, Leaf } from '../../protocol/record/leaf.js'
import type { Registry } from '../../protocol/registry/registry.js'
import { leafHash } from '../../protocol/tlog/merkle.js'
import { rangeRoot } from '../../protocol/tlog/tile-tree.js'
import { TreeEdge } from '../../protocol/tlog/tree-edge.js'
import { damaged } from '../store/keys.js'
import type { Rows } from './rows.js'

/** Fills the registry, and checks the tip against the last seal: a keeper must never sign on top of damage. */
export async function loadTip(rows: Rows, size: number, registry: Registry, verify: Verify): Promise<Tip> {
  try {
    const header = await checkedLeaf(rows, size - 1)
    if (header.type !== 'header') throw new Error('the last leaf is no header')
    await loadRegistry(rows, header.registry, registry)
    const { network } = registry
    const checkpoint = openCheckpoint(rows.seal(size) ?? '', network)
    const seal = checkSeal(checkpoint, network, registry.keepersAt(header.number), verify)
    const tree = await TreeEdge.fromTiles(rows.readTile, size)
    if (seal.size !== size || !equalBytes(seal.root, tree.root())) throw new Error('the roots differ')
    const id = toHex(leafHash(rows.row(size - 1).leaf))
    return { epoch: header.number, time: header.time, id, registry: header.registry, tree }
  } catch (error) {
    throw damaged('the end of its log, or its registry, does not match its last seal', error)
  }
}

async function loadRegistry(rows: Rows, head: number, registry: Registry): Promise<void> {
  const chain: [number, ChangeLeaf][] = []
  for (let index = head; index > 0; ) {
    const leaf = await checkedLeaf(rows, index)
    if (leaf.type !== 'change' || leaf.previous >= index) throw new Error(`leaf ${index} breaks the registry's chain`)
    chain.push([index, leaf])
    index = leaf.previous
  }
  for (const [index, leaf] of chain.reverse()) registry.apply(index, leaf)
}

async function checkedLeaf(rows: Rows, index: number): Promise<Leaf> {
  const stored = await rangeRoot(rows.readTile, { start: index, end: index + 1 })
  if (!equalBytes(stored, leafHash(rows.row(index).leaf))) throw new Error(`leaf ${index} does not match its hash`)
  return rows.leaf(index)
}
