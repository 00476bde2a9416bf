// Packs all that an audit has read, so that the same audit runs again from the bundle alone.
import { fromBase64, toUtf8 } from '../../../protocol/encoding/bytes.js'
import { encodeCbor } from '../../../protocol/encoding/cbor.js'
import { foundingOf } from '../../../protocol/registry/founding.js'
import { multiproofRanges } from '../../../protocol/tlog/multiproof.js'
import { formatNote } from '../../../protocol/tlog/note.js'
import type { OpenRecord } from '../open-record.js'
import type { Loaded } from '../partition/branch-reader.js'
import type { EquivocationFinding } from '../sealed-record.js'
import type { SealedBranch } from '../tree/pull.js'
import { BLOCK_KINDS, readContents } from './bundle.js'
import { frame } from './bundle-frame.js'

export interface BundleParts {
  /** The first is the one that was read; the others are its rivals. */
  readonly branches: readonly [SealedBranch, ...SealedBranch[]]
  readonly items: readonly Loaded[]
  readonly equivocations: readonly EquivocationFinding[]
}

/** @param contents anything that JSON can hold */
export function packBundle(record: OpenRecord, contents: unknown): Promise<Uint8Array> {
  const { branches } = record.pulled
  const read = branches.find(({ branch }) => branch === record.items.branch) as SealedBranch
  return packParts(contents, {
    branches: [read, ...branches.filter((each) => each !== read)],
    items: [...record.items.loaded.values()],
    equivocations: record.findings().equivocations,
  })
}

export async function packParts(
  contents: unknown,
  { branches, items, equivocations }: BundleParts,
): Promise<Uint8Array> {
  const json = toUtf8(JSON.stringify(contents))
  readContents(json)
  const sizes = branches.map(({ seal }) => seal.size)
  const [own = [], ...rivals] = await Promise.all(branches.map((each) => excerptOf(each, sizes)))
  return frame([
    blockOf('founding', foundingOf(branches[0].branch.network)),
    json,
    ...own,
    ...items.toSorted((a, b) => a.entry.index - b.entry.index).map(itemOf),
    ...equivocations.map(({ proof }) => blockOf('equivocation', fromBase64(proof, 'the proof'))),
    ...rivals.flat(),
  ])
}

async function excerptOf({ branch, seal }: SealedBranch, sizes: readonly number[]): Promise<Uint8Array[]> {
  // With the leaf at which a rival ends, the reader can see for itself that the two differ.
  for (const size of sizes) if (size < seal.size) await branch.leaf(size - 1)
  const leaves = [...branch.used].sort(([a], [b]) => a - b)
  const proof = await branch.tree.proof(multiproofRanges(branch.used.keys(), seal.size))
  return [
    blockOf('seal', formatNote(seal)),
    ...leaves.map(([index, leaf]) => blockOf('leaf', index, leaf)),
    ...proof.map((hash) => blockOf('hash', hash)),
  ]
}

function itemOf({ entry, body, payload, payloadKey }: Loaded): Uint8Array {
  return blockOf('item', entry.index, body ?? null, payload ?? null, payloadKey ?? null)
}

function blockOf(kind: (typeof BLOCK_KINDS)[number], ...fields: unknown[]): Uint8Array {
  return encodeCbor([BLOCK_KINDS.indexOf(kind), ...fields])
}
