import { setTimeout as sleep } from 'node:timers/promises'
import type { FastifyInstance } from 'fastify'
import { destination, type Logger, pino } from 'pino'
import { terminalText } from '../../auditor-lite/report/terminal-text.js'
import { counted } from '../../auditor-lite/report/words.js'
import { InputError } from '../../protocol/errors.js'
import { copyLines, section } from '../auditing/findings-text.js'
import { type InputOptions, readInputs } from '../auditing/inputs.js'
import { EXIT, printResult } from '../cli/output.js'
import { stopSignal } from '../keeper/stop-signal.js'
import { openSources, readUrl } from '../sources/open-sources.js'
import { type ListenOptions, startServers } from './listeners.js'
import { isFinding } from './state.js'
import { WatchStore } from './store.js'
import { type Round, Watcher } from './watcher.js'
import { deliverAlerts } from './webhook.js'

export interface WatchOptions extends InputOptions, ListenOptions {
  readonly data: string
  readonly once?: boolean
  readonly exitOnFinding?: boolean
  /** Both in seconds. */
  readonly every: number
  readonly staleAfter?: number
  readonly peer?: readonly string[]
  readonly webhook?: string
}

/** A log is stale after this many heartbeats are missed, and no sooner than a minute. */
const STALE = { heartbeats: 10, leastMs: 60_000 } as const

export async function watchCommand(places: readonly string[], options: WatchOptions): Promise<void> {
  const { network, key } = await readInputs(options)
  const usual = Math.max(STALE.leastMs, STALE.heartbeats * Math.max(network.heartbeatMs, network.epochMs))
  const staleMs = options.staleAfter === undefined ? usual : options.staleAfter * 1_000
  const peers = options.peer?.map(readUrl)
  checkFlags(options)
  const signal = stopSignal()
  const named = places.length > 0 ? await openSources(places, network, { key, signal }) : undefined
  if (named?.some(({ excerpt }) => excerpt))
    throw new InputError('usage', 'a bundle never grows; check it with `audita verify`')

  const store = await WatchStore.open(options.data, network)
  const log = pino(
    { base: null, timestamp: pino.stdTimeFunctions.isoTime, formatters: { level: (level) => ({ level }) } },
    destination({ dest: 2, sync: true }),
  )
  const servers: FastifyInstance[] = []
  try {
    const watcher = new Watcher(network, store, {
      sources: (keepers) =>
        named ??
        openSources(
          keepers.map(({ name, http }) => `${name}=${http}`),
          network,
          { key, signal },
        ),
      peers,
      staleMs,
      signal,
    })
    await startServers(watcher, options, log, servers)
    const { last, found } = await keepWatch(watcher, { ...options, log, signal })
    report(watcher, last, found, options)
  } finally {
    await Promise.all(servers.map((server) => server.close()))
    await store.close()
  }
}

function checkFlags({ webhook, listen, witnessKey, witnessLog }: WatchOptions): void {
  if (webhook !== undefined && !(/^https?:\/\//.test(webhook) && URL.canParse(webhook)))
    throw new InputError('usage', '--webhook must be an http or https URL')
  if (witnessKey !== undefined && listen === undefined)
    throw new InputError('usage', 'a witness needs an address: add --listen')
  if (witnessLog && witnessKey === undefined) throw new InputError('usage', '--witness-log needs --witness-key')
}

interface Routine extends WatchOptions {
  readonly log: Logger
  readonly signal: AbortSignal
}

async function keepWatch(
  watcher: Watcher,
  { once, exitOnFinding, webhook, every, log, signal }: Routine,
): Promise<{ last: Round; found: boolean }> {
  for (let found = false, isFirst = true; ; isFirst = false) {
    const last = await watcher.round()
    if (isFirst && !once) log.info({ size: watcher.state().size }, 'watching')
    for (const { id, kind, names, proofFile, text } of last.raised) {
      log[isFinding({ kind }) ? 'error' : 'warn'](
        { alert: id, kind, names: names.map(terminalText), proofFile },
        terminalText(text),
      )
    }
    const problem = webhook === undefined ? undefined : await deliverAlerts(watcher.store, webhook, signal)
    if (problem) log.warn({ cause: terminalText(problem) }, 'the webhook did not take an alert; it will be sent again')
    found ||= last.seen.some(isFinding)
    if (once || (found && exitOnFinding) || !(await sleep(every * 1_000, true, { signal }).catch(() => false)))
      return { last, found }
  }
}

function report(watcher: Watcher, { seen, failure }: Round, found: boolean, options: WatchOptions): void {
  if (options.once && !found && failure instanceof InputError) throw failure
  const state = watcher.state()
  const earlier = state.alerts.filter((alert) => isFinding(alert) && !seen.includes(alert)).length
  printResult(options, { ...state, seen: seen.map(({ id }) => id) }, () =>
    [
      `${options.data} holds ${counted(state.size, 'verified entry', 'verified entries')}.`,
      ...copyLines(state.keepers),
      ...section(
        'Findings',
        seen.filter(isFinding).map(({ text, proofFile }) => (proofFile ? `${text} (proofs/${proofFile})` : text)),
      ),
      ...section(
        'Notices',
        seen.filter(({ kind }) => kind === 'stalled').map(({ text }) => text),
      ),
      ...(earlier > 0 ? ['', `The store holds ${counted(earlier, 'earlier finding')}; --json lists them.`] : []),
    ]
      .map(terminalText)
      .join('\n'),
  )
  const isUnheard =
    options.once && (failure !== undefined || state.keepers.every((keeper) => keeper.state === 'unreachable'))
  process.exitCode = found ? EXIT.finding : isUnheard ? EXIT.unreachable : EXIT.success
}
