// A proposal names its messages and does not carry them: its outline is the CBOR [time, ids end to end, motions].
// Motions alone come whole. Their signatures are part of the leaf, and one id can have many good signatures.
import { type Hex, joinIds, splitIds } from '../../protocol/encoding/bytes.js'
import { decodeCbor, encodeCbor } from '../../protocol/encoding/cbor.js'
import { malformed, readBytes, readInteger, readList, readTuple } from '../../protocol/encoding/fields.js'
import { InputError } from '../../protocol/errors.js'
import { LIMITS } from '../../protocol/limits.js'
import { buildEpoch, type Epoch } from '../../protocol/record/epoch.js'
import { type Checkpoint, formatCheckpoint } from '../../protocol/tlog/checkpoint.js'
import type { Context } from '../context.js'
import { EPOCH_LIMITS, FRAME_BYTES } from '../limits.js'
import { bytesOf, type Held } from '../pool/held.js'
import type { Pool } from '../pool/pool.js'

export interface Outline {
  readonly time: number
  readonly ids: readonly Hex[]
  readonly motions: readonly Uint8Array[]
}

/** A next epoch that this keeper has built and hashed for itself, from messages that it verified and holds. */
export interface Candidate {
  readonly epoch: Epoch
  readonly held: readonly Held[]
  readonly checkpoint: Checkpoint
  /** The checkpoint as it is signed. */
  readonly text: string
}

export function outlineOf({ epoch, held }: Candidate): Uint8Array {
  const motions = held.filter(({ message }) => message.kind === 'registry').map(({ body }) => body)
  return encodeCbor([epoch.header.time, joinIds(held.map(({ message }) => message.id)), motions])
}

export function decodeOutline(bytes: Uint8Array): Outline {
  const fields = decodeCbor(bytes, 'the outline', FRAME_BYTES, 3 + LIMITS.epochEntries)
  const [time, joined, motions] = readTuple(fields, 'the outline', 3)
  const ids = readBytes(joined, "the outline's ids")
  if (ids.length % 32 !== 0 || ids.length > 32 * LIMITS.epochEntries) {
    throw malformed("the outline's ids", `up to ${LIMITS.epochEntries} hashes`)
  }
  return {
    time: readInteger(time, "the outline's time", 0, LIMITS.time),
    ids: splitIds(ids),
    motions: readList(motions, "the outline's motions", ids.length / 32).map((body) => readBytes(body, 'a motion')),
  }
}

export function buildCandidate(
  { ledger, network }: Context,
  pool: Pool,
  time: number,
  held: readonly Held[],
): Candidate {
  const messages = held.map(({ message }) => message)
  const epoch = buildEpoch(ledger.tip, time, messages, (id) => (pool.get(id) ? undefined : ledger.index.ofId(id)))
  const { tree } = epoch.tip
  const checkpoint = { origin: network.origin, size: tree.size, root: tree.root() }
  return { epoch, held, checkpoint, text: formatCheckpoint(checkpoint) }
}

/** The paper's getValue: the oldest messages of the pool, as many as an epoch takes. Nobody is preferred. */
export function proposeCandidate(context: Context, pool: Pool): Candidate {
  const time = Math.max(context.clock.now(), context.ledger.tip.time + 1)
  const room = new EpochRoom(context, time)
  const chosen: Held[] = []
  const passed = new Set<Hex>()
  for (const held of pool.all()) {
    const { id, cites } = held.message
    if ((passed.size === 0 || !cites.some((cited) => passed.has(cited))) && room.take(held)) chosen.push(held)
    else passed.add(id)
  }
  return buildCandidate(context, pool, time, chosen)
}

/**
 * Refuses what no honest proposer would have chosen.
 * @param isVouched whether an honest keeper is known to have held the value. Its date is then not judged again: keepers
 * may be locked on it, and clocks that have been put back since must not keep the others from holding it.
 */
export function checkChoice(context: Context, time: number, held: readonly Held[], isVouched: boolean): void {
  // A header dated years ahead must not bring messages of that date into the pool, where they would lie till then.
  // But if the log itself is so dated, no proposer can choose an earlier time.
  const latest = Math.max(context.clock.now() + EPOCH_LIMITS.leadMs, context.ledger.tip.time + 1)
  const room = new EpochRoom(context, isVouched ? time : Math.min(time, latest))
  if (!held.every((each) => room.take(each))) {
    throw new InputError('bad-epoch', 'the proposal passes a limit, or holds a message dated far ahead of it')
  }
  // A proposal enters the pool even if it fails, so it is held to the pool's rule on citations.
  const motions = new Set(held.filter(({ message }) => message.kind === 'registry').map(({ message }) => message.id))
  if (motions.size > 0 && held.some(({ message }) => message.cites.some((id) => motions.has(id)))) {
    throw new InputError('bad-epoch', 'a message in the proposal cites a motion that is not yet sealed')
  }
}

class EpochRoom {
  private entries: number = LIMITS.epochEntries
  private bytes: number = EPOCH_LIMITS.bytes
  private motionBytes: number = EPOCH_LIMITS.motionBytes
  /** By keeper, what is left of its allowance. */
  private readonly allowances = new Map<string, number>()

  constructor(
    private readonly context: Context,
    private readonly time: number,
  ) {}

  take(held: Held): boolean {
    const { time, kind, author } = held.message
    const bytes = bytesOf(held)
    if (this.entries === 0 || bytes > this.bytes || time > this.time + EPOCH_LIMITS.leadMs) return false
    if (kind === 'registry' && !this.takeMotion(author, bytes)) return false
    this.entries--
    this.bytes -= bytes
    return true
  }

  private takeMotion(keeper: string, bytes: number): boolean {
    const { registry, tip } = this.context.ledger
    // As of the last seal, so that neither a clock nor the proposer has a say in it.
    const allowance = this.allowances.get(keeper) ?? registry.allowance.left(keeper, tip.time)
    if (bytes > Math.min(allowance, this.motionBytes)) return false
    this.allowances.set(keeper, allowance - bytes)
    this.motionBytes -= bytes
    return true
  }
}
