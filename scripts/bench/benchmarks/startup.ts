// A keeper's start-up time and memory with a long log, against the same keeper when its log was a tenth as long.
// The keeper is a network of one, so that the log fills at the speed of one signature check for each message.
import { mkdtemp, readFile, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { progress } from '../../../node/cli/output.js'
import { KeeperLink } from '../../../node/client/keeper-link.js'
import { freePorts } from '../../../node/keeper/free-ports.js'
import { inOwnProcess } from '../../../node/keeper/launch.js'
import { LocalNetwork } from '../../../node/keeper/local-network.js'
import { bundledCommand } from '../../bundled-command.js'
import { reporter } from '../../chaos/load.js'
import { readMetric } from '../../read-metric.js'
import type { Benchmark } from '../benchmark.js'

const KEEPER = 'operator'
const BATCH = 1_000
const STARTS = 5
/** Sealed after the last start, before the memory at work is read. */
const WORK = 5_000

type Figures = Record<'entries' | 'readyMs' | 'openMs' | 'idleMiB' | 'workingMiB', number>

export const benchmark: Benchmark = async ({ full }) => {
  const entries = full ? 1_000_000 : 100_000
  const folder = await mkdtemp(join(tmpdir(), 'audita-startup-'))
  const net = await LocalNetwork.found(folder, { keepers: [KEEPER], epochMs: 50, launch: inOwnProcess(bundledCommand) })
  try {
    await net.start()
    const fill = await filler(net)
    await fill(entries / 10)
    const short = await measure(net, fill)
    await fill(entries)
    const long = await measure(net, fill)
    const ratios = {
      ready: long.readyMs / short.readyMs,
      open: long.openMs / short.openMs,
      idleMemory: long.idleMiB / short.idleMiB,
      workingMemory: long.workingMiB / short.workingMiB,
    }
    return { ratio: Math.max(ratios.ready, ratios.idleMemory, ratios.workingMemory), ratios, short, long }
  } finally {
    await net.kill()
    await rm(folder, { recursive: true })
  }
}

/** Gives a function that submits messages until the log has so many entries. */
async function filler(net: LocalNetwork): Promise<(size: number) => Promise<void>> {
  const [author] = await net.enrol([{ name: `${KEEPER}/agent` }])
  if (!author) throw new Error('the author was not enrolled')
  const next = reporter(author.identity, 100)
  const link = new KeeperLink({ name: KEEPER, http: net.url(KEEPER) }, { timeoutMs: 120_000, patienceMs: 120_000 })
  return async (size) => {
    progress(`filling the log to ${size} entries`)
    let batch = next(BATCH)
    for (let held = (await link.status()).size; held < size; held += BATCH) {
      const last = batch.slice(-1).map(({ message }) => message.id)
      await link.submit(batch)
      if (held + BATCH < size) batch = next(BATCH)
      await link.lookup(last, 30_000)
    }
  }
}

async function measure(net: LocalNetwork, fill: (size: number) => Promise<void>): Promise<Figures> {
  const [port = 0] = await freePorts(1)
  const memory = async (): Promise<number> => (await readMetric(port, 'process_resident_memory_bytes')) / 2 ** 20
  const starts: { readyMs: number; openMs: number; idleMiB: number }[] = []
  for (let i = 0; i < STARTS; i++) {
    await net.stop()
    const began = performance.now()
    await net.start(KEEPER, { listenMetrics: String(port) })
    starts.push({ readyMs: performance.now() - began, openMs: await openMsOf(net), idleMiB: await memory() })
  }
  const { size } = await net.link(KEEPER).status()
  await fill(size + WORK)
  const median = (figure: keyof (typeof starts)[number]): number =>
    Math.round(starts.map((start) => start[figure]).sort((a, b) => a - b)[STARTS >> 1] as number)
  const workingMiB = Math.round(await memory())
  return { entries: size, readyMs: median('readyMs'), openMs: median('openMs'), idleMiB: median('idleMiB'), workingMiB }
}

/** The part of a start that reads the store. The rest is the loading of code, which no log makes longer. */
async function openMsOf(net: LocalNetwork): Promise<number> {
  const lines = (await readFile(net.logFile(KEEPER), 'utf8')).split('\n')
  return JSON.parse(lines.findLast((line) => line.includes('"openMs"')) ?? '').openMs
}
