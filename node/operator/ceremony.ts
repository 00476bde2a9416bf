// The founding ceremony: each party makes its own key, the cards make the founding file, and all compare one fingerprint.
import { existsSync } from 'node:fs'
import { randomSeed, signerFromSeed } from '../../protocol/crypto/signature.js'
import { readSchema } from '../../protocol/encoding/schema.js'
import { InputError } from '../../protocol/errors.js'
import {
  type Card,
  cardSchema,
  FOUNDING_FORMAT,
  type Founding,
  faultsToleratedBy,
  fingerprintOf,
  formatFounding,
  type Network,
  quorumOf,
  readFounding,
} from '../../protocol/registry/founding.js'
import { type JsonOption, printResult } from '../cli/output.js'
import { readFoundingFile } from '../files/founding-file.js'
import { writeKeyFile } from '../files/key-file.js'
import { newPassphrase } from '../files/passphrase.js'
import { writeWhole } from '../files/write.js'
import { type MemberCard, memberCardSchema, readAddresses, readKeeperCard, writeCardFile } from './card-file.js'

export interface KeygenOptions {
  /** The two files' path, without `.key` and `.card`. */
  readonly out?: string
  readonly http?: string
  readonly p2p?: string
  readonly passphrase?: boolean
}

export async function keygen(
  name: string,
  options: KeygenOptions,
): Promise<{ card: Card | MemberCard; keyFile: string; cardFile: string }> {
  const seed = randomSeed()
  const card = cardFor(name, signerFromSeed(seed).publicKey, options)
  const stem = (options.out ?? name.replace('/', '.')).replace(/\.(key|card)$/, '')
  const [keyFile, cardFile] = [`${stem}.key`, `${stem}.card`]
  checkUnused([keyFile, cardFile])
  await writeKeyFile(keyFile, name, seed, options.passphrase ? await newPassphrase() : undefined)
  await writeCardFile(cardFile, card)
  return { card, keyFile, cardFile }
}

/** For the files that `--out` names. */
export function checkUnused(paths: readonly string[]): void {
  const taken = paths.find((path) => existsSync(path))
  if (taken) {
    throw new InputError('file', `${taken} exists already, and is left as it is. Choose another name with --out.`)
  }
}

function cardFor(name: string, key: string, { http, p2p }: KeygenOptions): Card | MemberCard {
  if (name.includes('/')) {
    if (http || p2p) throw new InputError('usage', `${name} is a member's name, and only a keeper has addresses`)
    return readSchema(memberCardSchema, { name, key }, 'the card')
  }
  if (!http || !p2p) {
    const member = `A principal's or a reader's name has its keeper's in front, such as vendor-a/${name}.`
    throw new InputError('usage', `a keeper's card needs --http and --p2p, where others will reach it. ${member}`)
  }
  return readSchema(cardSchema, { name, key, ...readAddresses({ http, p2p }, (field) => `--${field}`) }, 'the card')
}

export type Terms = Pick<Founding, 'name' | 'public' | 'epochMs' | 'heartbeatMs'>

export async function found(
  cardFiles: readonly string[],
  options: Omit<Terms, 'public'> & JsonOption & { readonly public?: boolean; readonly out: string },
): Promise<void> {
  const cards = await Promise.all(cardFiles.map(readKeeperCard))
  const network = foundNetwork(cards, { ...options, public: options.public ?? false })
  checkUnused([options.out])
  await writeFoundingFile(options.out, network)
  const next = 'Hand it to every party; each runs `audita fingerprint` on its copy, and all compare.'
  printResult(options, summarise(network), () => `${foundingText(network)}\nWritten to ${options.out}. ${next}`)
}

export async function fingerprint(path: string, options: JsonOption): Promise<void> {
  if (path.endsWith('.audita')) {
    throw new InputError(
      'usage',
      `${path} is a bundle, not a founding file. \`audita replay\` shows its network's fingerprint.`,
    )
  }
  const network = await readFoundingFile(path)
  printResult(options, summarise(network), () => foundingText(network))
}

export function foundNetwork(keepers: readonly Card[], terms: Terms): Network {
  const { name, epochMs, heartbeatMs } = terms
  if (heartbeatMs < epochMs) throw new InputError('usage', '--heartbeat-ms must be at least --epoch-ms')
  const founded = new Date().toISOString()
  const founding = { format: FOUNDING_FORMAT, name, founded, public: terms.public, epochMs, heartbeatMs, keepers }
  return readFounding(founding, 'the network')
}

export function writeFoundingFile(path: string, network: Network): Promise<void> {
  return writeWhole(path, formatFounding(network), { replace: false })
}

export function summarise(network: Network): object {
  const { id, name, keepers, epochMs, heartbeatMs } = network
  const faults = { quorum: quorumOf(keepers.length), faultsTolerated: faultsToleratedBy(keepers.length) }
  const warning = faults.faultsTolerated === 0 ? toleranceText(keepers.length) : undefined
  return {
    id,
    fingerprint: fingerprintOf(network),
    name,
    public: network.public,
    epochMs,
    heartbeatMs,
    keepers,
    ...faults,
    warning,
  }
}

export function foundingText(network: Network): string {
  const width = Math.max(...network.keepers.map(({ name }) => name.length))
  return [
    `Network ${network.name}: ${network.public ? 'anyone may read its messages' : 'only its readers may read its messages'}.`,
    ...network.keepers.map(({ name, key, http, p2p }) => `  ${name.padEnd(width)}  ${key}  ${http}  ${p2p}`),
    toleranceText(network.keepers.length),
    `Fingerprint: ${fingerprintOf(network)}`,
  ].join('\n')
}

export function toleranceText(keepers: number): string {
  const faults = faultsToleratedBy(keepers)
  const seal = `A seal needs ${quorumOf(keepers)} of ${keepers} keepers`
  if (faults > 0) return `${seal}, so the network tolerates ${faults} faulty ${faults === 1 ? 'keeper' : 'keepers'}.`
  return `Warning: ${seal.toLowerCase()}, so the network tolerates no faulty keeper: any one can stop it. Four tolerate one.`
}
