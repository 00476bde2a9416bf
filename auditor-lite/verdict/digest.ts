// The digest covers the case and the findings. It leaves out what depends on which copies were asked (suspect
// items, equivocation proofs, cosigners, why an item is missing), which of several equal causes a receipt shows,
// and all prose, so that a later release may word a reason better.
import { domain, sha256Hex } from '../../protocol/crypto/hash.js'
import { compareText, type Hex } from '../../protocol/encoding/bytes.js'
import { encodeCbor } from '../../protocol/encoding/cbor.js'
import { isPlainObject } from '../../protocol/encoding/value.js'
import type { Verdict } from './verdict.js'

type Shape = true | { readonly [field: string]: Shape }

function whole(...fields: string[]): Record<string, Shape> {
  return Object.fromEntries(fields.map((field) => [field, true]))
}

const COVERED = {
  ...whole('format', 'rules', 'network', 'case', 'harm', 'window', 'standard', 'stack'),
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

const DETAILS = {
  variables: whole('id', 'principal', 'type', 'lower', 'upper', 'declared', 'gate'),
  repairs: { changes: whole('id', 'principal', 'change'), ...whole('severityAverted') },
  certificates: whole('causes'),
}

const tagged = domain('verdict')

/** The part of a verdict that its digest covers. It takes any JSON, since a bundle's verdict is only a claim. */
export function coveredBy(verdict: unknown): unknown {
  const isHosted = isPlainObject(verdict) && isPlainObject(verdict.stack) && verdict.stack.kind === 'hosted'
  return pick(verdict, isHosted ? { ...COVERED, trials: true } : COVERED)
}

/** What the digest leaves out and a replay still compares. Receipts are not here: they are run again. */
export function detailsOf(verdict: unknown): unknown {
  const { variables, repairs, certificates } = pick(verdict, DETAILS) as Record<string, unknown>
  // Repairs that are as good as each other may come in any order.
  const ranking = Array.isArray(repairs) ? repairs.map((each) => each?.severityAverted) : null
  return {
    variables,
    repairs: { ranking, offered: unordered(repairs) },
    certificates: Array.isArray(certificates) ? certificates.map(unordered) : null,
  }
}

function unordered(value: unknown): unknown {
  if (isPlainObject(value))
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, unordered(item)]))
  if (!Array.isArray(value)) return value
  return value.map(unordered).sort((a, b) => compareText(JSON.stringify(a), JSON.stringify(b)))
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
