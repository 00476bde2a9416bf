// Propose, endorse and enact. Endorsing needs no network, so a keeper's key can stay on a machine that has none.
import type { Identity } from '../../protocol/crypto/signature.js'
import { InputError } from '../../protocol/errors.js'
import type { Network } from '../../protocol/registry/founding.js'
import { LATEST } from '../../protocol/registry/history.js'
import { type Change, draftMotion, endorse, type Motion, motionId } from '../../protocol/registry/motion.js'
import { ask } from '../cli/ask.js'
import { type JsonOption, printResult, progress } from '../cli/output.js'
import { readFoundingFile } from '../files/founding-file.js'
import type { Key } from '../files/key-file.js'
import { openKeyFile } from '../files/passphrase.js'
import { openKeeperKey, openKeeperKeys } from '../keeper/keeper-keys.js'
import { checkUnused, toleranceText } from './ceremony.js'
import { readMotionFile, readMotionFiles, writeMotionFile } from './motion-file.js'
import { changeText, motionText, timeText } from './motion-text.js'
import { type Enacted, Session } from './session.js'

const DAY_MS = 86_400_000

export interface NetworkOptions extends JsonOption {
  readonly network: string
  readonly key?: string
  readonly keeper?: readonly string[]
}

export interface SigningOptions extends NetworkOptions {
  readonly key: string
  readonly yes?: boolean
}

/** Makes the changes. The session is there for those that name a message by its id. */
export type Draft = (session: Session) => Promise<Change[]> | Change[]

export async function openSession(options: NetworkOptions): Promise<Session> {
  const network = await readFoundingFile(options.network)
  return new Session(
    network,
    options.key ? identityOf(await openKeyFile(options.key), network) : undefined,
    options.keeper,
  )
}

export async function propose(draft: Draft, options: NetworkOptions & { out: string; days: number }): Promise<void> {
  checkUnused([options.out])
  const session = await openSession(options)
  const { network } = session
  const motion = await session.draft(await draft(session), Date.now() + options.days * DAY_MS)
  await writeMotionFile(options.out, network, motion, { replace: false })
  const next = `Written to ${options.out}. Keepers now run \`audita endorse\` on it, and the last of a quorum \`audita enact\`.`
  printMotion(options, options.out, network, motion, `${motionText(network, motion)}\n${next}`)
}

export async function endorseFile(path: string, options: SigningOptions): Promise<void> {
  const network = await readFoundingFile(options.network)
  const motion = await readMotionFile(path, network)
  const keeper = identityOf(await openKeeperKey(options.key), network)
  await confirm(new Session(network, keeper, options.keeper), motion, `Endorse this as ${keeper.name}?`, options)
  const endorsed = endorse(motion, keeper)
  await writeMotionFile(path, network, endorsed)
  printMotion(options, path, network, endorsed, `Endorsed as ${keeper.name}, in ${path}.`)
}

/** A keeper that enacts its own rotation gives both keys, in either order. */
export async function enactFiles(
  paths: readonly string[],
  options: Omit<SigningOptions, 'key'> & { readonly key: readonly string[] },
): Promise<void> {
  const network = await readFoundingFile(options.network)
  const motion = await readMotionFiles(paths, network)
  const identities = (await openKeeperKeys(options.key)).keys.map((key) => identityOf(key, network))
  const successor = identities.find(({ name, signer }) =>
    motion.changes.some((each) => each.type === 'rotate-keeper' && each.name === name && each.key === signer.publicKey),
  )
  const [keeper, another] = identities.filter((identity) => identity !== successor)
  if (!keeper || another) {
    throw new InputError('usage', 'give the key that is in force, and a second --key only if the motion rotates to it')
  }
  const session = new Session(network, keeper, options.keeper)
  await confirm(session, motion, `Enact this as ${keeper.name}? That endorses it too.`, options)
  printEnacted(options, session, motion, await session.enact(motion, keeper, successor))
}

/** For what binds no other keeper. */
export async function enactAlone(draft: Draft, options: SigningOptions): Promise<void> {
  const network = await readFoundingFile(options.network)
  const keeper = identityOf(await openKeeperKey(options.key), network)
  const session = new Session(network, keeper, options.keeper)
  const motion = draftMotion(await draft(session), Date.now() + DAY_MS)
  printEnacted(options, session, motion, await session.enact(motion, keeper))
}

function printEnacted(options: JsonOption, session: Session, { changes }: Motion, enacted: Enacted): void {
  const isOfKeepers = changes.some(({ type }) => type === 'add-keeper' || type === 'remove-keeper')
  printResult(options, { ...enacted, changes }, () =>
    [
      `Sealed as entry ${enacted.index}, message ${enacted.id}. From epoch ${enacted.epoch + 1}:`,
      ...changes.map((change) => `  ${changeText(change)}`),
      isOfKeepers ? toleranceText(session.registry.keepersAt(LATEST).length) : '',
    ].join('\n'),
  )
}

async function confirm(
  session: Session,
  motion: Motion,
  question: string,
  { yes }: Pick<SigningOptions, 'yes'>,
): Promise<void> {
  if (motion.expires < Date.now()) {
    throw new InputError('refused-motion', `the motion expired at ${timeText(motion.expires)}. Propose it again.`)
  }
  progress(motionText(session.network, motion))
  const erased = motion.changes.flatMap((change) => (change.type === 'erase' ? change.indexes : []))
  if (erased.length > 0) progress(await (await import('./erasure-text.js')).erasureText(erased, session))
  if (yes) return
  const answer = await ask(`${question} [y/N] `)
  if (answer === undefined) throw new InputError('usage', 'nothing was signed. To sign the motion above, add --yes.')
  if (!/^y(es)?$/i.test(answer.trim())) throw new InputError('cancelled', 'nothing was signed')
}

function printMotion(options: JsonOption, file: string, network: Network, motion: Motion, text: string): void {
  const endorsers = motion.endorsements.map(({ keeper }) => keeper)
  const { changes, expires } = motion
  printResult(options, { file, id: motionId(network.id, motion), changes, expires, endorsers }, () => text)
}

function identityOf({ name, signer }: Key, network: Network): Identity {
  return { network: network.id, name, signer }
}
