// A keeper's start-up time and memory on a log ten times as long as another. The ratio is the worse of the two.
import { execFile } from 'node:child_process'
import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import { Keeper } from '../../../keeper/keeper.js'
import { localPorts } from '../../../keeper/local-ports.js'
import type { Verifier } from '../../../keeper/ports.js'
import { LevelStorage } from '../../../keeper/store/level.js'
import type { Hex } from '../../../protocol/encoding/bytes.js'
import { LIMITS } from '../../../protocol/limits.js'
import type { Submission } from '../../../protocol/record/submission.js'
import { draftMotion, enact } from '../../../protocol/registry/motion.js'
import { MemoryLog } from '../../../simulations/memory-log.js'
import type { Benchmark } from '../benchmark.js'

const AUTHORS = ['k/a', 'k/b', 'k/c', 'k/d']
const BATCH = 2_000
const STARTS = 3
const log = new MemoryLog({ keepers: ['k'] })

interface Start {
  readonly startMs: number
  readonly residentMiB: number
  readonly heapMiB: number
}

async function withKeeper<T>(folder: string, verifier: Verifier, use: (keeper: Keeper) => Promise<T>): Promise<T> {
  const storage = await LevelStorage.open(folder, { create: true })
  const transport = {
    broadcast: (): void => {},
    request: () => Promise.reject(new Error('alone')),
    connected: () => [],
  }
  const ports = { ...localPorts, verifier, storage, transport }
  const keeper = await Keeper.open({ network: log.network, name: 'k', signers: [log.identity('k').signer], ports })
  keeper.start()
  try {
    return await use(keeper)
  } finally {
    await keeper.stop()
    await storage.close()
  }
}

async function accept(keeper: Keeper, batch: readonly Submission[]): Promise<Hex[]> {
  return (await keeper.submit(batch)).results.map((result) => {
    if (result.status === 'refused') throw new Error(result.message)
    return result.id
  })
}

async function grow(keeper: Keeper, entries: number): Promise<void> {
  const wait = { ms: 600_000 }
  const enrolments = AUTHORS.map(
    (name) => ({ type: 'enrol', name, key: log.identity(name).signer.publicKey, role: 'principal' }) as const,
  )
  if (keeper.registry.head === 0) {
    const { bytes } = enact(draftMotion(enrolments, LIMITS.time), log.identity('k'), 0)
    await keeper.lookup(await accept(keeper, [{ body: bytes, payload: null }]), wait)
  }
  let sealing: Promise<unknown> = Promise.resolve()
  for (let size = keeper.status().size; size < entries; size += BATCH) {
    const sign = (i: number): Submission =>
      log.sign(AUTHORS[i % AUTHORS.length] as string, { kind: 'report', to: ['k/a'], payload: i }, Date.now())
    const ids = await accept(
      keeper,
      Array.from({ length: BATCH }, (_, i) => sign(i)),
    )
    await sealing
    sealing = keeper.lookup(ids, wait)
  }
  await sealing
}

/** In a process of its own: the time until it serves its seal, and its memory after reads all over the log. */
async function measure(folder: string): Promise<Start> {
  const began = performance.now()
  return withKeeper(folder, localPorts.verifier, async (keeper) => {
    const startMs = performance.now() - began
    const tiles = Math.floor(keeper.status().size / 256)
    for (let i = 0; i < 50; i++) await keeper.tile({ level: 'bodies', index: Math.floor((i * tiles) / 50), width: 256 })
    const { rss, heapUsed } = process.memoryUsage()
    return { startMs, residentMiB: rss / 2 ** 20, heapMiB: heapUsed / 2 ** 20 }
  })
}

async function medianStart(folder: string): Promise<Start> {
  const starts: Start[] = []
  for (let i = 0; i < STARTS; i++) {
    const { stdout } = await promisify(execFile)(process.execPath, [
      ...process.execArgv,
      fileURLToPath(import.meta.url),
      folder,
    ])
    starts.push(JSON.parse(stdout))
  }
  const median = (figure: keyof Start): number =>
    starts.map((each) => each[figure]).sort((a, b) => a - b)[STARTS >> 1] as number
  return { startMs: median('startMs'), residentMiB: median('residentMiB'), heapMiB: median('heapMiB') }
}

export const benchmark: Benchmark = async ({ full }) => {
  const folder = await mkdtemp(join(tmpdir(), 'audita-bench-'))
  // Only the filling of the store skips the check, of signatures that this process has just made.
  const trusting: Verifier = { ...localPorts.verifier, many: async (checks) => checks.map(() => true) }
  const startAt = async (entries: number): Promise<Start & { entries: number }> => {
    await withKeeper(folder, trusting, (keeper) => grow(keeper, entries))
    return { entries, ...(await medianStart(folder)) }
  }
  try {
    const short = await startAt(full ? 100_000 : 8_000)
    const long = await startAt(10 * short.entries)
    return { ratio: Math.max(long.startMs / short.startMs, long.residentMiB / short.residentMiB), short, long }
  } finally {
    await rm(folder, { recursive: true, force: true })
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url))
  console.log(JSON.stringify(await measure(process.argv[2] as string)))
