// A message that was accepted can no longer be sealed once its author's key is revoked or rotated, and nor can what
// cites it. It is kept, as the CBOR [code, cause, whether for good, body, payload], and a lookup gives the cause.
import type { Hex } from '../../protocol/encoding/bytes.js'
import { decodeCbor, encodeCbor } from '../../protocol/encoding/cbor.js'
import { readText, readTuple } from '../../protocol/encoding/fields.js'
import type { Refused } from '../answers.js'
import type { Context } from '../context.js'
import { FRAME_BYTES } from '../limits.js'
import { refusalOf } from '../refusal.js'
import { KEYS } from '../store/keys.js'
import type { Held } from './held.js'
import type { Pool } from './pool.js'

export interface Stranding {
  readonly code: string
  readonly message: string
  /** False after a rotation: the same content under the new key has the same id. */
  readonly isForGood: boolean
}

/** Runs after each epoch that changed the registry. */
export function strandUnsealable(context: Context, pool: Pool): void {
  const causes = new Map<Hex, Stranding>()
  const stranded: Held[] = []
  for (const held of pool.all()) {
    const { id, cites } = held.message
    const cited = cites.find((each) => causes.has(each))
    const cause = keyChange(context, held) ?? (cited && citing(cited, causes.get(cited) as Stranding))
    if (!cause) continue
    causes.set(id, cause)
    stranded.push(held)
    context.journal.put(
      KEYS.stranded(id),
      encodeCbor([cause.code, cause.message, cause.isForGood, held.body, held.payload]),
    )
  }
  if (stranded.length === 0) return
  pool.remove(stranded)
  context.counters.stranded += stranded.length
  context.logger.warn({ messages: stranded.length }, 'a change of key left accepted messages unsealable')
}

export function strandingOf({ journal }: Context, id: Hex): Stranding | undefined {
  const bytes = journal.get(KEYS.stranded(id))
  if (!bytes) return undefined
  const [code, message, isForGood] = readTuple(decodeCbor(bytes, 'a stranded message', FRAME_BYTES), 'its record', 5)
  return { code: readText(code, 'its code'), message: readText(message, 'its cause'), isForGood: isForGood === true }
}

export function refusalFor(id: Hex, { code, message }: Stranding): Refused {
  return { id, status: 'refused', code, message, retry: code === 'unknown-citation' }
}

export function citing(cited: Hex, { isForGood }: Stranding): Stranding {
  return isForGood
    ? {
        code: 'unsealable-citation',
        message: `it cites ${cited}, which a revocation keeps from being sealed`,
        isForGood,
      }
    : { code: 'unknown-citation', message: `it cites ${cited}, which must first be signed with a new key`, isForGood }
}

function keyChange({ ledger }: Context, { message, key }: Held): Stranding | undefined {
  try {
    if (ledger.registry.keyFor(message, ledger.next) === key) return undefined
    const cause = `the key of ${message.author} was rotated before the message was sealed; sign it again with the new key`
    return { code: 'rotated-key', message: cause, isForGood: false }
  } catch (error) {
    const refusal = refusalOf(message.id, error)
    return {
      code: refusal.code,
      message: `${refusal.message}, and the message was not sealed by then`,
      isForGood: true,
    }
  }
}
