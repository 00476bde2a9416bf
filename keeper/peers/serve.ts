// Answers to peers' requests.
import { type Hex, splitIds } from '../../protocol/encoding/bytes.js'
import { malformed, readHash } from '../../protocol/encoding/fields.js'
import { BATCH_LIMITS, encodeBatch, splitBatches } from '../../protocol/record/submission.js'
import { formatNote } from '../../protocol/tlog/note.js'
import { outlineOf } from '../agreement/candidate.js'
import type { Context } from '../context.js'
import { PEER_LIMITS } from '../limits.js'
import type { Rows } from '../log/rows.js'
import { bytesOf } from '../pool/held.js'
import type { Pool } from '../pool/pool.js'
import type { Sealer } from '../sealer.js'
import { decodeCount, encodeLogPage, encodeStatus, type Frame, type LogItem } from './frames.js'

export async function serve(
  context: Context,
  pool: Pool,
  sealer: Sealer,
  { kind, content }: Frame,
): Promise<Uint8Array> {
  switch (kind) {
    case 'status':
      return status(context, sealer, decodeCount(content))
    case 'outline': {
      const candidate = sealer.open.candidates.get(readHash(content, 'the value'))
      return candidate ? outlineOf(candidate) : new Uint8Array()
    }
    case 'fetch':
      return encodeBatch(splitBatches(idsIn(content).flatMap((id) => pool.get(id) ?? []))[0] ?? [])
    case 'log':
      return encodeLogPage(logPage(context, decodeCount(content)))
    default:
      throw malformed('the frame', 'a request')
  }
}

async function status({ ledger, journal }: Context, { open }: Sealer, theirs: number): Promise<Uint8Array> {
  const { epoch, tree } = ledger.tip
  const ballots = theirs === epoch ? open.agreement.tally.all().slice(-PEER_LIMITS.ballots) : []
  const answer = encodeStatus({
    epoch,
    seal: ledger.rows.seal(tree.size) ?? null,
    ballots: ballots.map(({ bytes }) => bytes),
    cosignatures: theirs === epoch ? open.cosignatures.all().map(formatNote) : [],
  })
  // The tally holds this keeper's ballots from the moment they are signed, and none may leave before it is written.
  await journal.flush()
  return answer
}

function idsIn(content: Uint8Array): Hex[] {
  const count = content.length / 32
  if (!Number.isInteger(count) || count > BATCH_LIMITS.submissions) {
    throw malformed('the request', `up to ${BATCH_LIMITS.submissions} ids`)
  }
  return splitIds(content)
}

function logPage({ ledger }: Context, from: number): LogItem[] {
  const end = Math.min(ledger.published?.size ?? 0, from + BATCH_LIMITS.submissions)
  const items: LogItem[] = []
  let bytes = 0
  for (let index = from; index < end; index++) {
    const item = itemAt(ledger.rows, index)
    if (!item) break
    bytes += 'seal' in item ? item.seal.length : bytesOf(item)
    if (bytes > BATCH_LIMITS.bytes) break
    items.push(item)
  }
  return items
}

function itemAt(rows: Rows, index: number): LogItem | undefined {
  const body = rows.message(index)
  if (body) return { body, payload: rows.payload(index) ?? null }
  const leaf = rows.leaf(index)
  const seal = rows.seal(index + 1)
  return leaf.type === 'header' && seal ? { time: leaf.time, seal } : undefined
}
