// Decides, for each entry of a tile, whether its message is certified or missing, and lists what is suspect.

import { attempt } from '../../../protocol/attempt.js'
import type { SignatureCheck, VerifyBatch } from '../../../protocol/crypto/signature.js'
import type { Hex } from '../../../protocol/encoding/bytes.js'
import { AuditaError } from '../../../protocol/errors.js'
import { decodeMessage, type Message, signatureCheckOf } from '../../../protocol/record/message.js'
import { hashPayload } from '../../../protocol/record/payload.js'
import type { Term } from '../../../protocol/registry/history.js'
import { TILE_WIDTH } from '../../../protocol/tlog/tiles.js'
import type { Findings } from '../findings.js'
import type { MissingItem, SealedEntry } from '../sealed-record.js'
import type { Branch } from '../tree/branch.js'
import { gather, type Offer } from './packs.js'

export interface Partitioner {
  readonly branch: Branch
  readonly findings: Findings
  readonly verifyBatch: VerifyBatch
  /** The id that a citation of this index stands for; null if that leaf cannot be cited, undefined if it is lost. */
  idAt(index: number): Promise<Hex | null | undefined> | Hex | null | undefined
}

/** What was found of one entry. Its payload is proved, and not yet read. */
export interface Content {
  readonly entry: SealedEntry
  readonly message?: Message
  readonly payload?: Uint8Array
  readonly missing?: MissingItem
}

/**
 * @param entries all in the one tile
 * @param bare asks for a check of every copy's whole packs; these log indexes of the tile hold no message's entry
 */
export async function partition(
  context: Partitioner,
  tile: number,
  entries: readonly SealedEntry[],
  bare?: readonly number[],
): Promise<Content[]> {
  const { tree, registry } = context.branch
  const messages = new Map<number, Message>()
  const judge = (offers: readonly Offer[]): Promise<(string | undefined)[]> => judgeBodies(context, offers, messages)
  const disallowed = new Map(entries.map((entry) => [entry.index, keyOf(context, entry)]).filter(isRefusal))
  await gather(tree, { part: 'bodies', tile, entries, judge, empty: bare })

  const hashOf = ({ index }: SealedEntry): Hex | null | undefined => messages.get(index)?.payloadHash
  const erased = new Set(entries.map(({ index }) => index).filter((index) => registry.erasureOf(index)))
  const payloads = await gather(tree, {
    part: 'payloads',
    tile,
    entries: entries.filter((entry) => hashOf(entry) && (bare || !erased.has(entry.index))),
    judge: async (offers) =>
      offers.map(({ entry, bytes }) => (hashPayload(bytes) === hashOf(entry) ? undefined : 'its payload is damaged')),
    excused: erased,
    empty: bare && [...bare, ...entries.filter((entry) => hashOf(entry) === null).map(({ index }) => index)],
  })

  const contents: Content[] = []
  for (const entry of entries) {
    const message = messages.get(entry.index)
    const payload = erased.has(entry.index) ? undefined : payloads.get(entry.index)
    const fault = disallowed.get(entry.index)?.message ?? (message && (await mismatch(context, entry, message)))
    const missing = fault ? invalid(context, entry, fault) : lack(context, entry, message, payload)
    contents.push({ entry, message, payload, missing })
  }
  return contents
}

export function byTile<T extends { readonly index: number }>(items: readonly T[]): Map<number, T[]> {
  const groups = new Map<number, T[]>()
  for (const item of items) {
    const tile = Math.floor(item.index / TILE_WIDTH)
    if (!groups.get(tile)?.push(item)) groups.set(tile, [item])
  }
  return groups
}

function isRefusal(pair: unknown[]): pair is [number, AuditaError] {
  return pair[1] instanceof AuditaError
}

function keyOf({ branch }: Partitioner, { author, kind, subject, epoch }: SealedEntry): Hex | AuditaError {
  return attempt(() => branch.registry.keyFor({ network: branch.network.id, author, kind, subject }, epoch))
}

async function judgeBodies(
  context: Partitioner,
  offers: readonly Offer[],
  messages: Map<number, Message>,
): Promise<(string | undefined)[]> {
  const checks: (SignatureCheck & { offer: number; message: Message })[] = []
  const faults = offers.map(({ entry, bytes }, offer): string | undefined => {
    const message = attempt(() => decodeMessage(bytes))
    if (message instanceof AuditaError) return 'its message is damaged'
    if (message.id !== entry.id) return 'its message is not the one that is sealed'
    const key = keyOf(context, entry)
    if (typeof key === 'string') checks.push({ ...signatureCheckOf(message, key), offer, message })
    return undefined
  })
  const answers = checks.length > 0 ? await context.verifyBatch(checks) : []
  for (const [i, { offer, message }] of checks.entries()) {
    if (answers[i] === true) messages.set((offers[offer] as Offer).entry.index, message)
    else faults[offer] = "its message does not carry its author's signature"
  }
  return faults
}

// A slice is walked by entries alone, so an entry that misstates its message could steer a verdict.
async function mismatch(context: Partitioner, entry: SealedEntry, message: Message): Promise<string | undefined> {
  if (message.network !== context.branch.network.id) return 'the message is signed for another network'
  const isSame =
    (['author', 'seq', 'time', 'kind', 'needs', 'subject'] as const).every(
      (field) => entry[field] === message[field],
    ) &&
    entry.cites.length === message.cites.length &&
    entry.to.length === message.to.length &&
    entry.to.every((name, i) => name === message.to[i])
  if (!isSame) return 'the entry misstates its message'
  for (const [i, index] of entry.cites.entries()) {
    const id = index < entry.index ? await context.idAt(index) : null
    if (id !== undefined && id !== message.cites[i]) return 'the entry misstates what its message cites'
  }
  return undefined
}

// The suspect item names no author: the quorum sealed this, and the name in it is only a claim.
function invalid({ findings }: Partitioner, entry: SealedEntry, fault: string): MissingItem {
  const reason = `it should never have been sealed: ${fault}`
  findings.suspect({ id: entry.id, index: entry.index, reason })
  return { state: 'missing', entry, cause: 'invalid', reason }
}

// Deleted and damaged read alike, and no copy is named, so that the reason is the same whoever was asked.
function lack(
  { branch }: Partitioner,
  entry: SealedEntry,
  message?: Message,
  payload?: Uint8Array,
): MissingItem | undefined {
  if (message && (payload || message.payloadHash === null)) return undefined
  const erasure = message && branch.registry.erasureOf(entry.index)
  if (erasure) return erasedItem(entry, erasure)
  const reason = `its ${message ? 'payload' : 'message'} is deleted or damaged in every copy that answered`
  const unanswered = branch.tree.copies.all.filter(({ silence }) => silence).map(({ name }) => name)
  return { state: 'missing', entry, cause: 'lost', reason, ...(unanswered.length > 0 && { unanswered }) }
}

export function erasedItem(entry: SealedEntry, { value, since: { endorsers, index } }: Term<string>): MissingItem {
  const reason = `its payload was erased by ${endorsers.join(', ')} at entry ${index}: ${value}`
  return { state: 'missing', entry, cause: 'erased', reason, erasedBy: endorsers }
}
