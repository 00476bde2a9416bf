// The digest covers the case and the findings. It leaves out what depends on which copies were asked (suspect
// items, equivocation proofs, cosigners, why an item is missing), which of several equal causes a receipt shows,
// and all prose, so that a later release may word a reason better.
import { domain, sha256Hex } from '../../protocol/crypto/hash.js'
import type { Hex } from '../../protocol/encoding/bytes.js'
import { encodeCbor } from '../../protocol/encoding/cbor.js'
import { isPlainObject } from '../../protocol/encoding/value.js'
import type { Verdict } from './verdict.js'

type Shape = true | { readonly [field: string]: Shape }

function whole(...fields: string[]): Record<string, Shape> {
  return Object.fromEntries(fields.map((field) => [field, true]))
}

const COVERED = {
  ...whole('format', 'network', 'case', 'harm', 'window', 'standard', 'stack'),
  principals: {
    ...whole('name', 'finding', 'lower', 'upper', 'flags', 'causes', 'reporters'),
    provisional: whole('finding', 'inForce'),
    notes: whole('flag', 'names'),
    duties: whole('duty', 'status', 'occasions', 'doubted'),
    breaches: whole('duty', 'basis', 'kind', 'id', 'time', 'witnesses', 'lower', 'upper'),
  },
  missing: whole('id', 'index', 'author'),
  certificates: whole('order', 'victim', 'behind', 'level', 'framers', 'complete'),
  certification: whole('basis', 'exact'),
}

const tagged = domain('verdict')

/** The part of a verdict that its digest covers. It takes any JSON, since a bundle's verdict is only a claim. */
export function coveredBy(verdict: unknown): unknown {
  const isHosted = isPlainObject(verdict) && isPlainObject(verdict.stack) && verdict.stack.kind === 'hosted'
  return pick(verdict, isHosted ? { ...COVERED, trials: true } : COVERED)
}

export function digestOf(verdict: Omit<Verdict, 'digest'>): Hex {
  // Through JSON, as a bundle's verdict has been, so that an undefined field or -0 counts as it is printed.
  return sha256Hex(tagged(encodeCbor(JSON.parse(JSON.stringify(coveredBy(verdict))))))
}

function pick(value: unknown, shape: Shape): unknown {
  if (shape === true) return value
  if (Array.isArray(value)) return value.map((item) => pick(item, shape))
  if (!isPlainObject(value)) return value
  return Object.fromEntries(Object.entries(shape).map(([field, inner]) => [field, pick(value[field], inner)]))
}
