// The commands that work on a keeper's store: join, backup, restore and fsck.
import { createReadStream } from 'node:fs'
import { stat } from 'node:fs/promises'
import { terminalText } from '../../auditor-lite/report/terminal-text.js'
import { checkStore } from '../../keeper/fsck/check-store.js'
import { backupStore, restoreStore } from '../../keeper/store/backup.js'
import { setRestored } from '../../keeper/store/restored.js'
import { attemptAsync } from '../../protocol/attempt.js'
import { InputError } from '../../protocol/errors.js'
import { fingerprintOf } from '../../protocol/registry/founding.js'
import { EXIT, type JsonOption, printResult, progress } from '../cli/output.js'
import { readFoundingFile } from '../files/founding-file.js'
import { fileError } from '../files/text.js'
import { writeWhole } from '../files/write.js'
import { createStore, withStore } from '../keeper/data-folder.js'
import { backupOfRunningKeeper } from '../keeper/http/admin.js'
import { openKeeperKey } from '../keeper/keeper-keys.js'
import { webSource } from '../sources/web.js'
import { threadedVerifier } from '../verifier/pool.js'
import { type NetworkOptions, openSession } from './motions.js'

interface DataOptions extends JsonOption {
  readonly data: string
}

interface OwnerOptions extends DataOptions {
  readonly network: string
  readonly key: string
}

const ABSTAINS = 'It will catch up, and vote again once it has seen a fresh epoch sealed.'

export async function join(options: OwnerOptions): Promise<void> {
  const network = await readFoundingFile(options.network)
  const { name, signer } = await openKeeperKey(options.key)
  const founder = network.keepers.some((card) => card.name === name && card.key === signer.publicKey)
  await createStore(options.data)
  printResult(options, { data: options.data, keeper: name, network: network.id, founder }, () =>
    [
      `Made an empty store for ${name} in ${options.data}, for the network with the fingerprint`,
      `  ${fingerprintOf(network)}`,
      founder ? '' : 'The founding file does not name this key, so the keeper will wait for a motion that does.',
      `Start it with: audita keeper --network ${options.network} --key ${options.key} --data ${options.data}`,
    ]
      .filter(Boolean)
      .join('\n'),
  )
}

export async function backup(file: string, options: DataOptions): Promise<void> {
  // It holds every message, so it is as private as the store.
  const write = (chunks: AsyncIterable<Uint8Array>): Promise<void> =>
    writeWhole(file, chunks, { mode: 0o600, replace: false })
  await withStore(options.data, (storage) => write(backupStore(storage))).catch((error) => {
    if (!(error instanceof InputError) || error.code !== 'store-in-use') throw error
    return write(backupOfRunningKeeper(options.data))
  })
  const { size } = await stat(file)
  printResult(options, { file, bytes: size }, () => `Wrote ${size} bytes to ${file}. The key is not in it.`)
}

export async function restore(file: string | undefined, options: OwnerOptions & { empty?: boolean }): Promise<void> {
  if ((file === undefined) !== (options.empty ?? false))
    throw new InputError('usage', 'give either a backup or --empty')
  const network = await readFoundingFile(options.network)
  const { name } = await openKeeperKey(options.key)
  await createStore(options.data, (storage) =>
    file === undefined ? setRestored(storage, true) : restoreStore(chunksOf(file), storage, { network, name }),
  )
  printResult(options, { data: options.data, keeper: name }, () => `Restored ${name} in ${options.data}. ${ABSTAINS}`)
}

export async function resume(options: DataOptions): Promise<void> {
  await withStore(options.data, (storage) => setRestored(storage, false))
  printResult(options, { data: options.data }, () => 'The keeper will vote from its next start.')
}

export async function fsck(options: DataOptions & NetworkOptions & { repair?: boolean }): Promise<void> {
  const { repair = false } = options
  const session = await openSession(options)
  const { network, identity } = session
  const reached = repair && (await attemptAsync(() => session.sync()))
  if (reached instanceof Error) progress(`Warning: ${reached.message}`)
  const peers = repair ? session.links().filter(({ name }) => name !== identity?.name) : []
  const sources = peers.map(({ name, url }) => webSource(url, { keeper: name, identity }))
  const result = await withStore(options.data, (storage) =>
    checkStore(storage, { network, verifier: threadedVerifier, repair, sources }),
  )
  const left = result.faults.filter(({ repaired }) => !repaired).length
  const mend = repair
    ? 'Try again when more keepers are up, or use `audita restore`.'
    : 'Add --repair to mend them from the other keepers.'
  printResult(options, result, () =>
    [
      ...result.faults.map(({ place, problem, repaired }) =>
        terminalText(`${place}: ${problem}${repaired ? ' (repaired)' : ''}`),
      ),
      `Rehashed ${result.size} leaves in ${result.epochs} epochs. ${left === 0 ? 'The store is whole.' : `Faults left: ${left}. ${mend}`}`,
    ].join('\n'),
  )
  if (left > 0) process.exitCode = EXIT.finding
}

async function* chunksOf(file: string): AsyncIterable<Uint8Array> {
  try {
    yield* createReadStream(file)
  } catch (error) {
    throw fileError(file, error)
  }
}
