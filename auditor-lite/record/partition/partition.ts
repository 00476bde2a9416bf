// Decides, for each entry of a tile, whether its message is certified or missing, and lists what is suspect.
import type { VerifyBatch } from '../../../protocol/crypto/signature.js'
import type { Hex } from '../../../protocol/encoding/bytes.js'
import { hashPayload } from '../../../protocol/record/payload.js'
import type { Term } from '../../../protocol/registry/history.js'
import { TILE_WIDTH } from '../../../protocol/tlog/tiles.js'
import type { Findings } from '../findings.js'
import type { MissingItem, SealedEntry } from '../sealed-record.js'
import type { Branch } from '../tree/branch.js'
import { type BodySearch, findBodies } from './bodies.js'
import { fetchParts, type Offer } from './packs.js'
import { readPayload } from './payload-reader.js'

export interface Partitioner {
  readonly branch: Branch
  readonly findings: Findings
  readonly verifyBatch: VerifyBatch
  /** Whether a payload's bytes are wanted once they are checked. One tile's can take 256 MiB. */
  readonly keepsPayloads: boolean
  /** The id that a citation of this index stands for; null if that leaf cannot be cited, undefined if it is lost. */
  idAt(index: number): Promise<Hex | null | undefined> | Hex | null | undefined
}

export interface TileJob {
  readonly tile: number
  /** All in the one tile. */
  readonly entries: readonly SealedEntry[]
  /** Asks for a check of every copy's whole packs. These log indexes of the tile hold no message's entry. */
  readonly bare?: readonly number[]
  /** Awaited before payloads are read that are too large for one answer. */
  readonly turn?: Promise<void>
}

/** What was found of one entry. Its body and payload are proved. */
export interface Content {
  readonly entry: SealedEntry
  readonly body?: Uint8Array
  readonly payload?: Uint8Array
  /** Why the payload, although it is there, cannot be read without a key. */
  readonly unread?: MissingItem
  readonly missing?: MissingItem
}

interface PayloadSearch {
  readonly entry: SealedEntry
  readonly hash: Hex
  readonly erasure: Term<string> | undefined
  found: Pick<Content, 'payload' | 'unread'> | undefined
}

export async function partition(context: Partitioner, job: TileJob): Promise<Content[]> {
  const bodies = await findBodies(context, job)
  const payloads = await findPayloads(context, job, bodies)
  return bodies.map((search, i): Content => {
    const { entry, body, fault } = search
    const payload = payloads[i]
    const found = payload?.erasure ? undefined : payload?.found
    const missing = fault ? invalid(context, entry, fault) : lack(context, search, payload)
    return { entry, body: body?.bytes, payload: found?.payload, unread: found?.unread, missing }
  })
}

export function byTile<T extends { readonly index: number }>(items: readonly T[]): Map<number, T[]> {
  const groups = new Map<number, T[]>()
  for (const item of items) {
    const tile = Math.floor(item.index / TILE_WIDTH)
    if (!groups.get(tile)?.push(item)) groups.set(tile, [item])
  }
  return groups
}

export function erasedItem(entry: SealedEntry, { value, since: { endorsers, index } }: Term<string>): MissingItem {
  const reason = `its payload was erased by ${endorsers.join(', ')} at entry ${index}: ${value}`
  return { state: 'missing', entry, cause: 'erased', reason, erasedBy: endorsers }
}

/** One search for each body that commits to a payload, at that body's position. */
async function findPayloads(
  { branch: { tree, registry }, keepsPayloads }: Partitioner,
  { tile, bare, turn }: TileJob,
  bodies: readonly BodySearch[],
): Promise<(PayloadSearch | undefined)[]> {
  const searches = bodies.map(({ entry, body }): PayloadSearch | undefined => {
    const hash = body?.payloadHash
    return hash ? { entry, hash, erasure: registry.erasureOf(entry.index), found: undefined } : undefined
  })
  const judge = ({ sought, bytes }: Offer<PayloadSearch>): string | undefined => {
    if (hashPayload(bytes) !== sought.hash) return 'its payload is damaged'
    if (sought.found) return undefined
    const read = readPayload(sought.entry, bytes)
    sought.found = { payload: keepsPayloads ? bytes : undefined, unread: read.state === 'missing' ? read : undefined }
    return undefined
  }
  const withNone = bodies.filter(({ body }) => body?.payloadHash === null).map(({ entry }) => entry.index)
  await fetchParts(tree, {
    part: 'payloads',
    tile,
    // What a copy still holds of an erased payload is checked too, when all of its bytes are.
    sought: searches.filter((each): each is PayloadSearch => each !== undefined && (!each.erasure || !!bare)),
    judge: (offers) => offers.map(judge),
    isExcused: ({ erasure }) => erasure !== undefined,
    empty: bare && [...bare, ...withNone],
    turn,
  })
  return searches
}

// The suspect item names no author: the quorum sealed this, and the name in it is only a claim.
function invalid({ findings }: Partitioner, entry: SealedEntry, fault: string): MissingItem {
  const reason = `it should never have been sealed: ${fault}`
  findings.suspect({ id: entry.id, index: entry.index, reason })
  return { state: 'missing', entry, cause: 'invalid', reason }
}

// Deleted and damaged read alike, and no copy is named, so that the reason is the same whoever was asked.
function lack({ branch }: Partitioner, { entry, body }: BodySearch, payload?: PayloadSearch): MissingItem | undefined {
  if (payload?.erasure) return erasedItem(entry, payload.erasure)
  if (body && (!payload || payload.found)) return undefined
  const reason = `its ${body ? 'payload' : 'message'} is deleted or damaged in every copy that answered`
  const unanswered = branch.tree.copies.all.filter(({ silence }) => silence).map(({ name }) => name)
  return { state: 'missing', entry, cause: 'lost', reason, ...(unanswered.length > 0 && { unanswered }) }
}
