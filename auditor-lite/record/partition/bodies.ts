// Finds each entry's signed message, and holds the entry to it.
import { attempt } from '../../../protocol/attempt.js'
import type { SignatureCheck } from '../../../protocol/crypto/signature.js'
import { equalBytes, type Hex } from '../../../protocol/encoding/bytes.js'
import { AuditaError } from '../../../protocol/errors.js'
import { decodeMessage, type Message, signatureCheckOf } from '../../../protocol/record/message.js'
import type { SealedEntry } from '../sealed-record.js'
import type { Branch } from '../tree/branch.js'
import { type Faults, fetchParts, type Offer } from './packs.js'
import type { Partitioner, TileJob } from './partition.js'

/** What is still needed of a message. Thousands wait for their signatures, and whole ones would busy the collector. */
export interface Body extends Pick<Message, 'bytes' | 'cites' | 'payloadHash'> {
  /** How the entry differs from the message, citations aside. */
  readonly misstatement: string | undefined
}

export interface BodySearch {
  readonly entry: SealedEntry
  readonly key: Hex | undefined
  /** Set once a copy has given the message with its author's signature. */
  body: Body | undefined
  /** Why the entry should never have been sealed. */
  fault: string | undefined
}

export async function findBodies(context: Partitioner, { tile, entries, bare }: TileJob): Promise<BodySearch[]> {
  const searches = entries.map((entry) => searchFor(entry, context.branch))
  await fetchParts(context.branch.tree, {
    part: 'bodies',
    tile,
    sought: searches,
    judge: (offers) => judge(context, offers),
    // No body of such an entry can be verified, so an honest export holds none.
    isExcused: ({ key }) => key === undefined,
    empty: bare,
  })
  // A slice is walked by entries alone, so an entry that misstates its message could steer a verdict.
  for (const search of searches) {
    const { entry, body } = search
    search.fault ??= body?.misstatement
    for (let i = 0; body && !search.fault && i < entry.cites.length; i++) {
      const index = entry.cites[i] as number
      const asked = index < entry.index ? context.idAt(index) : null
      const id = asked instanceof Promise ? await asked : asked
      if (id !== undefined && id !== body.cites[i]) search.fault = 'the entry misstates what its message cites'
    }
  }
  return searches
}

function searchFor(entry: SealedEntry, { registry, network }: Branch): BodySearch {
  const { author, kind, subject, epoch } = entry
  const key = attempt(() => registry.keyFor({ network: network.id, author, kind, subject }, epoch))
  if (key instanceof AuditaError) return { entry, key: undefined, body: undefined, fault: key.message }
  return { entry, key, body: undefined, fault: undefined }
}

async function judge({ branch, verifyBatch }: Partitioner, offers: readonly Offer<BodySearch>[]): Promise<Faults> {
  const checks: SignatureCheck[] = []
  const pending: { offer: number; search: BodySearch; body: Body }[] = []
  const faults = offers.map(({ sought: search, bytes }, offer): string | undefined => {
    if (search.body && equalBytes(search.body.bytes, bytes)) return undefined
    const message = attempt(() => decodeMessage(bytes))
    if (message instanceof AuditaError) return 'its message is damaged'
    const { id, cites, payloadHash } = message
    if (id !== search.entry.id) return 'its message is not the one that is sealed'
    if (search.key === undefined) return undefined
    const misstatement = misstatementOf(message, search.entry, branch)
    checks.push(signatureCheckOf(message, search.key))
    pending.push({ offer, search, body: { bytes, cites, payloadHash, misstatement } })
    return undefined
  })
  const answers = checks.length > 0 ? await verifyBatch(checks) : []
  pending.forEach(({ offer, search, body }, i) => {
    if (answers[i] === true) search.body ??= body
    else faults[offer] = "its message does not carry its author's signature"
  })
  return faults
}

function misstatementOf(message: Message, entry: SealedEntry, { network }: Branch): string | undefined {
  if (message.network !== network.id) return 'the message is signed for another network'
  const isSame =
    entry.author === message.author &&
    entry.seq === message.seq &&
    entry.time === message.time &&
    entry.kind === message.kind &&
    entry.needs === message.needs &&
    entry.subject === message.subject &&
    entry.cites.length === message.cites.length &&
    entry.to.length === message.to.length &&
    entry.to.every((name, i) => name === message.to[i])
  return isSame ? undefined : 'the entry misstates its message'
}
