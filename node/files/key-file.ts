// A secret key with its owner's name:
//
//   { "format": "audita-key/1", "name": "vendor-a/agv-2", "publicKey": "<hex>", "secret": "<hex>" }
//
// Under a passphrase, `secret` is { cost, salt, nonce, box }: XChaCha20-Poly1305 under a key from scrypt.
import { randomBytes, scryptSync } from 'node:crypto'
import { xchacha20poly1305 } from '@noble/ciphers/chacha.js'
import { z } from 'zod'
import { type Signer, signerFromSeed } from '../../protocol/crypto/signature.js'
import { fromHex, toHex } from '../../protocol/encoding/bytes.js'
import { readSchema } from '../../protocol/encoding/schema.js'
import { InputError } from '../../protocol/errors.js'
import { hex32Schema } from '../../protocol/registry/founding.js'
import { readJsonFile } from './text.js'
import { writeWhole } from './write.js'

const FORMAT = 'audita-key/1'
const MAX_BYTES = 16_384
/** log2 of scrypt's N, with r = 8 and p = 1: 128 MiB of memory for each guess. */
const COST = 17

const hexOf = (bytes: number): z.ZodString => z.string().regex(new RegExp(`^[0-9a-f]{${2 * bytes}}$`))
const lockedSchema = z.strictObject({
  cost: z.int().min(14).max(20),
  salt: hexOf(16),
  nonce: hexOf(24),
  box: hexOf(48),
})
type Locked = z.infer<typeof lockedSchema>
const keyFileSchema = z.strictObject({
  format: z.literal(FORMAT, `must be ${FORMAT}; is this a key file?`),
  name: z.string().min(1),
  publicKey: hex32Schema,
  secret: z.union([hex32Schema, lockedSchema]),
})

export interface Key {
  readonly name: string
  readonly seed: Uint8Array
  readonly signer: Signer
}

/** Asked only when the file is protected. */
export type Passphrase = () => Promise<string | undefined>

/** Only its owner can read the file, and one that exists is never replaced. */
export async function writeKeyFile(path: string, name: string, seed: Uint8Array, passphrase?: string): Promise<Key> {
  const signer = signerFromSeed(seed)
  const secret = passphrase === undefined ? toHex(seed) : lock(seed, passphrase)
  const file = { format: FORMAT, name, publicKey: signer.publicKey, secret }
  await writeWhole(path, `${JSON.stringify(file, null, 2)}\n`, { mode: 0o600, replace: false })
  return { name, seed, signer }
}

export async function readKeyFile(
  path: string,
  passphrase: Passphrase = async () => process.env.AUDITA_PASSPHRASE,
): Promise<Key> {
  const { name, publicKey, secret } = readSchema(keyFileSchema, await readSecretJson(path), path)
  const seed = typeof secret === 'string' ? fromHex(secret) : unlock(secret, await passphrase(), path)
  const signer = signerFromSeed(seed)
  if (signer.publicKey !== publicKey) {
    throw new InputError('bad-key', `${path} is damaged: its secret does not match its public key`)
  }
  return { name, seed, signer }
}

// The parser's own message quotes the text around a mistake, which here could be the secret.
async function readSecretJson(path: string): Promise<unknown> {
  try {
    return await readJsonFile(path, MAX_BYTES)
  } catch (error) {
    if (!(error instanceof InputError) || error.code !== 'malformed') throw error
    throw new InputError('malformed', `${path} is not a key file: it is not valid JSON`)
  }
}

function cipherFor(
  { cost, salt, nonce }: Omit<Locked, 'box'>,
  passphrase: string,
): ReturnType<typeof xchacha20poly1305> {
  const N = 2 ** cost
  const key = scryptSync(passphrase.normalize('NFKC'), fromHex(salt), 32, { N, r: 8, p: 1, maxmem: 2048 * N })
  return xchacha20poly1305(key, fromHex(nonce))
}

function lock(seed: Uint8Array, passphrase: string): Locked {
  const parameters = { cost: COST, salt: toHex(randomBytes(16)), nonce: toHex(randomBytes(24)) }
  return { ...parameters, box: toHex(cipherFor(parameters, passphrase).encrypt(seed)) }
}

function unlock(locked: Locked, passphrase: string | undefined, path: string): Uint8Array {
  if (passphrase === undefined) {
    throw new InputError('passphrase', `${path} is protected by a passphrase. Set AUDITA_PASSPHRASE.`)
  }
  try {
    return cipherFor(locked, passphrase).decrypt(fromHex(locked.box))
  } catch {
    throw new InputError('passphrase', `${path} does not open with that passphrase`)
  }
}
