// `audita status`: what each keeper says of itself. None of it is proved; `audita verify` checks the record.

import { terminalText } from '../../auditor-lite/report/terminal-text.js'
import { attemptAsync } from '../../protocol/attempt.js'
import { AuditaError, InputError } from '../../protocol/errors.js'
import { quorumOf } from '../../protocol/registry/founding.js'
import { EXIT, printResult, progress } from '../cli/output.js'
import type { KeeperLink, StatusAnswer } from '../client/keeper-link.js'
import { poll } from '../poll.js'
import { columns } from './columns.js'
import { type NetworkOptions, openSession } from './motions.js'
import type { Session } from './session.js'

const ANSWER_MS = 5_000

type Report = { readonly name: string; readonly url: string } & (
  | ({ readonly reachable: true } & Omit<StatusAnswer, 'network' | 'keeper'>)
  | { readonly reachable: false; readonly ready: false; readonly cause: string }
)

export async function status(options: NetworkOptions & { wait?: number }): Promise<void> {
  const session = await openSession(options)
  let keepers: Report[] = []
  const areAllReady = async (): Promise<boolean> => {
    keepers = await survey(session)
    return keepers.every(({ ready }) => ready)
  }
  await poll(areAllReady, (options.wait ?? 0) * 1000)
  if (!session.head && keepers.some(({ reachable }) => reachable)) {
    progress("These are the founding keepers. To see those of today, give a member's or a keeper's --key.")
  }
  const quorum = quorumOf(keepers.length)
  const ready = keepers.filter((keeper) => keeper.ready).length
  const summary = `${ready} of ${keepers.length} keepers are ready, and a seal needs ${quorum}.`
  printResult(options, { network: session.network.id, quorum, ready, keepers }, () => `${tableOf(keepers)}\n${summary}`)
  if (ready < quorum) process.exitCode = EXIT.unreachable
}

async function survey(session: Session): Promise<Report[]> {
  // Without a registry, the founding keepers are asked.
  await attemptAsync(() => session.sync())
  return Promise.all(session.links().map((link) => reportOf(link, session.network.id)))
}

async function reportOf(link: KeeperLink, expected: string): Promise<Report> {
  const { name, url } = link
  try {
    const { network, keeper, ...said } = await link.status(ANSWER_MS)
    if (network !== expected) throw new InputError('wrong-network', `${url} is a keeper of another network`)
    if (keeper !== name) throw new InputError('wrong-keeper', `${url} says that it is ${keeper}`)
    return { name, url, reachable: true, ...said }
  } catch (error) {
    if (!(error instanceof AuditaError)) throw error
    return { name, url, reachable: false, ready: false, cause: error.message }
  }
}

function tableOf(keepers: readonly Report[]): string {
  const rows = keepers.map((keeper) => {
    if (!keeper.reachable) return [keeper.name, 'unreachable']
    const { name, state, epoch, size, time, pending, peers, url } = keeper
    const age = epoch === 0 ? 'never' : `${Math.max(0, (Date.now() - time) / 1000).toFixed(1)} s ago`
    return [name, state, epoch, size, age, pending, peers.length, url].map(String)
  })
  const head = ['keeper', 'state', 'epoch', 'size', 'sealed', 'accepted', 'links', 'url']
  const causes = keepers.flatMap((keeper) => (keeper.reachable ? [] : [`${keeper.name}: ${keeper.cause}`]))
  return [...columns([head, ...rows]), ...causes].map(terminalText).join('\n')
}
