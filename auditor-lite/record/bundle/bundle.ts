// A bundle's blocks, in this order. Those from `seal` to `item` come again for each branch of a fork.
//
//   [0, the founding file]             founding
//   the next block is JSON            contents: the case, standard, verdict and receipts
//   [1, checkpoint]                    seal
//   [2, index, leaf]                   leaf, by rising index
//   [3, hash]                          hash: the leaves' multiproof, in order
//   [4, index, body, payload, key]     item, by rising index; each of the three may be null
//   [5, proof]                         equivocation

import { attempt } from '../../../protocol/attempt.js'
import { fromUtf8, toUtf8 } from '../../../protocol/encoding/bytes.js'
import { decodeCbor } from '../../../protocol/encoding/cbor.js'
import { readBytes, readInteger, readList, readText, readTuple, readWord } from '../../../protocol/encoding/fields.js'
import type { Value } from '../../../protocol/encoding/value.js'
import { AuditaError, InputError } from '../../../protocol/errors.js'
import { LIMITS } from '../../../protocol/limits.js'
import { fingerprintOf, type Network, readFounding } from '../../../protocol/registry/founding.js'
import type { Hash } from '../../../protocol/tlog/merkle.js'
import { encodePack } from '../../../protocol/tlog/pack.js'
import { parseTilePath, TILE_WIDTH } from '../../../protocol/tlog/tiles.js'
import type { LogSource } from '../copies/source.js'
import { RECORD_LIMITS } from '../limits.js'
import { unframe } from './bundle-frame.js'

export const BLOCK_KINDS = ['founding', 'seal', 'leaf', 'hash', 'item', 'equivocation'] as const
const FIELDS = { founding: 2, seal: 2, leaf: 3, hash: 2, item: 5, equivocation: 2 } as const
const MAX_BLOCK_BYTES = LIMITS.payloadBytes + LIMITS.messageBytes + 1024

export interface Bundle {
  /** The bundle's own claim. Compare its id with that of a founding file that you trust. */
  readonly network: Network
  /** Whatever the exporter put there: nothing in it is proved. */
  readonly contents: Value
  /** One, unless a quorum had forked. */
  readonly sources: readonly LogSource[]
}

/** Checks the form. The evidence is checked as it is read, like that of any other source. */
export async function openBundle(bytes: Uint8Array, name: string): Promise<Bundle> {
  const blocks = await unframe(bytes, name)
  const bundle = attempt(() => readBlocks(blocks[Symbol.iterator](), name))
  if (bundle instanceof AuditaError) throw new InputError(bundle.code, `${name}: ${bundle.message}`)
  return bundle
}

/** @param network from a founding file that the reader trusts */
export function checkNetwork(bundle: Bundle, network: Network, name: string): void {
  if (bundle.network.id === network.id) return
  const fingerprints = `${fingerprintOf(bundle.network)}, and the founding file's is ${fingerprintOf(network)}`
  throw new InputError('wrong-network', `${name} is of another network: its fingerprint is ${fingerprints}`)
}

function readBlocks(blocks: Iterator<Uint8Array>, name: string): Bundle {
  const next = (): Uint8Array => blocks.next().value ?? new Uint8Array()
  const network = readFounding(readBlock(next()).fields[1], 'its founding file')
  const contents = readContents(next())
  const sources: BundleSource[] = []
  for (let block = blocks.next(); !block.done; block = blocks.next()) {
    const { kind, fields } = readBlock(block.value)
    if (kind === 'seal' && sources.length < RECORD_LIMITS.bundleBranches) {
      const label = sources.length === 0 ? name : `${name} (branch ${sources.length + 1})`
      sources.push(new BundleSource(label, toUtf8(readText(fields[1], 'a checkpoint'))))
    } else if (!sources.at(-1)?.take(kind, fields)) throw new InputError('malformed', `a ${kind} block is out of place`)
  }
  if (sources.length === 0) throw new InputError('malformed', 'it holds no seal')
  return { network, contents, sources }
}

type BlockKind = (typeof BLOCK_KINDS)[number]

function readBlock(bytes: Uint8Array): { kind: BlockKind; fields: unknown[] } {
  const fields = readList(decodeCbor(bytes, 'a block', MAX_BLOCK_BYTES), "a block's fields", 5)
  const kind = readWord(fields[0], "a block's kind", BLOCK_KINDS)
  return { kind, fields: readTuple(fields, `a ${kind} block`, FIELDS[kind]) }
}

export function readContents(bytes: Uint8Array): Value {
  if (bytes.length > RECORD_LIMITS.bundleContentsBytes) {
    throw new InputError(
      'too-large',
      `its case and verdict pass the limit of ${RECORD_LIMITS.bundleContentsBytes} bytes`,
    )
  }
  const contents = parseContents(bytes)
  checkDepth(contents)
  return contents
}

function checkDepth(value: Value, depth = 0): void {
  if (typeof value !== 'object' || value === null) return
  if (depth >= RECORD_LIMITS.bundleContentsDepth) {
    throw new InputError('too-large', `its case and verdict are nested more than ${depth} levels deep`)
  }
  for (const item of Object.values(value)) checkDepth(item, depth + 1)
}

function parseContents(bytes: Uint8Array): Value {
  try {
    return JSON.parse(fromUtf8(bytes, 'its case and verdict'))
  } catch {
    throw new InputError('malformed', 'its case and verdict are not JSON')
  }
}

class BundleSource implements LogSource {
  readonly excerpt = {
    leaves: new Map<number, Uint8Array>(),
    proof: [] as Hash[],
    asked: [] as number[],
    payloadKeys: new Map<number, Uint8Array>(),
  }
  private readonly bodies = new Map<number, Uint8Array>()
  private readonly payloads = new Map<number, Uint8Array>()
  private readonly proofs: Uint8Array[] = []
  private lastLeaf = -1

  constructor(
    readonly name: string,
    private readonly checkpoint: Uint8Array,
  ) {}

  /** Returns whether the block belongs here. */
  take(kind: BlockKind, [, first, ...rest]: unknown[]): boolean {
    const { leaves, proof, asked, payloadKeys } = this.excerpt
    if (kind === 'hash') proof.push(readBytes(first, 'a hash', 32))
    else if (kind === 'equivocation') this.proofs.push(readBytes(first, 'an equivocation proof'))
    else if (kind === 'leaf') {
      this.lastLeaf = readInteger(first, "a leaf's index", this.lastLeaf + 1)
      leaves.set(this.lastLeaf, readBytes(rest[0], 'a leaf'))
    } else if (kind === 'item') {
      const index = readInteger(first, "an item's index", (asked.at(-1) ?? 0) + 1)
      asked.push(index)
      for (const [i, part] of [this.bodies, this.payloads, payloadKeys].entries()) {
        if (rest[i] !== null) part.set(index, readBytes(rest[i], "an item's part"))
      }
    } else return false
    return true
  }

  async read(path: string): Promise<Uint8Array | undefined> {
    if (path === 'checkpoint') return this.checkpoint
    const tile = parseTilePath(path)
    if (tile?.level !== 'bodies' && tile?.level !== 'payloads') return undefined
    const part = this[tile.level]
    return encodePack(Array.from({ length: tile.width }, (_, slot) => part.get(tile.index * TILE_WIDTH + slot)))
  }

  async equivocations(): Promise<readonly Uint8Array[]> {
    return this.proofs
  }
}
