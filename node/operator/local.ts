// `audita init` and `audita up`: a network on this machine, to try things on.
import { readdir, rm } from 'node:fs/promises'
import { join } from 'node:path'
import { InputError } from '../../protocol/errors.js'
import { readMemberName, stakeholderOf } from '../../protocol/record/names.js'
import { type JsonOption, printResult, progress } from '../cli/output.js'
import { fileError } from '../files/text.js'
import { inThisProcess } from '../keeper/launch.js'
import { LocalNetwork } from '../keeper/local-network.js'
import { stopSignal } from '../keeper/stop-signal.js'
import { foundingText, summarise, type Terms } from './ceremony.js'

interface InitOptions extends JsonOption, Omit<Terms, 'public'> {
  readonly keepers: readonly string[]
  readonly enrol?: readonly string[]
  readonly bridges?: readonly string[]
  readonly readers?: readonly string[]
  readonly private?: boolean
}

type Members = Parameters<LocalNetwork['enrol']>[0]

export async function init(folder: string, options: InitOptions): Promise<void> {
  const members = membersIn(options)
  if ((await entriesOf(folder)).length > 0) {
    throw new InputError('file', `${folder} is not empty, and is left as it is. Name a new folder.`)
  }
  const local = await LocalNetwork.found(folder, { ...options, public: !options.private, launch: inThisProcess })
  const enrolled = await enrolOnce(local, members)
  const { network, networkFile } = local
  const keys = enrolled.map(({ identity, keyFile, mandate }) => ({ name: identity.name, keyFile, mandate }))
  printResult(options, { ...summarise(network), folder, networkFile, members: keys }, () =>
    [
      foundingText(network),
      ...keys.map(({ name, keyFile }) => `Enrolled ${name}; its key is ${keyFile}`),
      `The founding file is ${networkFile}. Start the keepers with: audita up ${folder}`,
    ].join('\n'),
  )
}

export async function up(folder: string): Promise<void> {
  const local = await LocalNetwork.open(folder)
  const signal = stopSignal()
  signal.addEventListener('abort', () => void local.stop())
  progress(`Starting ${local.keepers.join(', ')}; their logs are in ${join(folder, 'logs')}`)
  try {
    await Promise.all(local.keepers.map((name) => local.launch(name).listening))
    // Not all of them: one may have been removed by a motion since.
    await Promise.any(local.keepers.map((name) => local.ready(name))).catch(({ errors }) => Promise.reject(errors[0]))
  } catch (error) {
    await local.stop()
    if (signal.aborted) return
    throw error
  }
  for (const name of local.keepers) console.log(`${name}  ${local.url(name)}  process ${local.pid(name)}`)
  progress('The network is sealing. Ctrl-C stops it.')
  await local.ended()
}

/** A name with no keeper's in front is the first keeper's member. */
function membersIn({ keepers, enrol = [], bridges = [], readers = [] }: InitOptions): Members {
  const roles = [
    ['principal', enrol],
    ['bridge', bridges],
    ['reader', readers],
  ] as const
  const members = roles.flatMap(([role, names]) =>
    names.map((given) => ({
      role,
      name: readMemberName(given.includes('/') ? given : `${keepers[0]}/${given}`, `the name ${given}`),
    })),
  )
  for (const [i, { name }] of members.entries()) {
    if (!keepers.includes(stakeholderOf(name))) {
      throw new InputError('usage', `${name} must begin with the name of a keeper: ${keepers.join(', ')}`)
    }
    if (members.findIndex((member) => member.name === name) < i) throw new InputError('usage', `${name} is named twice`)
  }
  return members
}

// The keepers run for a moment, so that the members can send as soon as the network is next up.
async function enrolOnce(local: LocalNetwork, members: Members): ReturnType<LocalNetwork['enrol']> {
  if (members.length === 0) return []
  try {
    await local.start()
    return await local.enrol(members).finally(() => local.stop())
  } catch (error) {
    // All in the folder is ours, since it was empty; half a network would only stand in the way of the next try.
    for (const entry of await entriesOf(local.folder)) await rm(join(local.folder, entry), { recursive: true })
    throw error
  }
}

function entriesOf(folder: string): Promise<string[]> {
  return readdir(folder).catch((error) => (error.code === 'ENOENT' ? [] : Promise.reject(fileError(folder, error))))
}
