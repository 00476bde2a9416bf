// The founding file, `network.json`: the one thing that a verifier must get from someone it trusts.
// The network's id, which people compare as its fingerprint, is the hash of the file's content as canonical
// CBOR, so spacing and key order do not matter.
import { z } from 'zod'
import { domain, sha256Hex } from '../crypto/hash.js'
import { isGoodKey } from '../crypto/signature.js'
import { compareText, type Hex, isHex32 } from '../encoding/bytes.js'
import { encodeCbor } from '../encoding/cbor.js'
import { readSchema } from '../encoding/schema.js'
import { isPlainObject } from '../encoding/value.js'
import { InputError } from '../errors.js'
import { LIMITS } from '../limits.js'
import { KEEPER_NAME, KEEPER_NAME_RULE } from '../record/names.js'

export const FOUNDING_FORMAT = 'audita-network/1'

export const hex32Schema = z.string().refine(isHex32, 'must be 64 lower-case hexadecimal digits')
export const keeperNameSchema = z.string().regex(KEEPER_NAME, `must be ${KEEPER_NAME_RULE}`)

/** Where a keeper can be reached. Nothing is trusted for having come from these. */
export const addressesSchema = z.strictObject({
  http: z.string().regex(/^https?:\/\/[!-~]{1,250}$/, 'must be an http or https URL'),
  p2p: z.string().regex(/^\/[!-~]{1,250}$/, 'must be a multiaddress, such as /ip4/127.0.0.1/tcp/7400'),
})

/** What a party hands to the others to become a keeper. It holds nothing secret. */
export const cardSchema = z.strictObject({
  name: keeperNameSchema,
  key: hex32Schema.refine(isGoodKey, 'is not a canonical Ed25519 key of prime order'),
  ...addressesSchema.shape,
})
export type Card = z.infer<typeof cardSchema>

const foundingSchema = z.strictObject({
  format: z.literal(FOUNDING_FORMAT),
  name: z.string().regex(/^[a-z0-9][a-z0-9._-]{0,63}$/, 'must be up to 64 of a-z, 0-9, dot, dash and underscore'),
  /** Tells apart two networks that the same parties found under one name. */
  founded: z.iso.datetime(),
  /** Whether anyone may read entries, bodies and payloads. Checkpoints and hash tiles are always public. */
  public: z.boolean(),
  /** The least time between epochs. */
  epochMs: z.int().min(10).max(600_000),
  /** The time between epochs when there is nothing to seal. */
  heartbeatMs: z.int().min(10).max(3_600_000),
  keepers: z.array(cardSchema).min(1).max(LIMITS.keepers),
})
export type Founding = z.infer<typeof foundingSchema>

export interface Network extends Founding {
  readonly id: Hex
  /** The first line of each checkpoint. It carries the id, so that no two networks sign for one origin. */
  readonly origin: string
}

const tagged = domain('founding')

/** @param what names the file in an error */
export function readFounding(input: unknown, what = 'the founding file'): Network {
  const format = isPlainObject(input) ? input.format : undefined
  if (format !== FOUNDING_FORMAT) {
    throw new InputError('unsupported', `${what} is not a founding file that this release reads (${FOUNDING_FORMAT})`)
  }
  const read = readSchema(foundingSchema, input, what)
  const founding = { ...read, keepers: read.keepers.toSorted((a, b) => compareText(a.name, b.name)) }
  for (const field of ['name', 'key'] as const) {
    const values = founding.keepers.map((card) => card[field])
    const repeated = values.find((value, i) => values.indexOf(value) !== i)
    if (repeated) throw new InputError('malformed', `${what}: two keepers have the ${field} ${repeated}`)
  }
  const id = sha256Hex(tagged(encodeCbor(founding)))
  return { ...founding, id, origin: `${founding.name}/${id.slice(0, 32)}` }
}

export function foundingOf({ id: _id, origin: _origin, ...founding }: Network): Founding {
  return founding
}

export function formatFounding(network: Network): string {
  return `${JSON.stringify(foundingOf(network), null, 2)}\n`
}

/** The network's id in groups of eight, for reading aloud. */
export function fingerprintOf(network: Pick<Network, 'id'>): string {
  return network.id.replace(/(.{8})(?=.)/g, '$1 ')
}

export function quorumOf(keepers: number): number {
  return Math.floor((2 * keepers) / 3) + 1
}

/** How many keepers may crash or lie while the rest go on sealing one history. */
export function faultsToleratedBy(keepers: number): number {
  return keepers - quorumOf(keepers)
}
