// The reference of the benchmarks that check signatures: sodium-native in a bare loop, on every core at once.
// A shared machine's speed can change by half from one minute to the next, so it is sampled all through the work.
import { once } from 'node:events'
import { createRequire } from 'node:module'
import { availableParallelism } from 'node:os'
import { setTimeout as sleep } from 'node:timers/promises'
import { Worker } from 'node:worker_threads'
import { mean, sum } from '../../simulations/statistics.js'
import { MESSAGE_BYTES } from './fleet-command.js'

const ALONE_MS = 500
const SAMPLE_MS = 100
const GAP_MS = 1_000

const PROGRAM = `
const { parentPort, workerData } = require('node:worker_threads')
const sodium = require(workerData)
const [key, secret, signature, message] = [32, 64, 64, ${MESSAGE_BYTES}].map((length) => Buffer.alloc(length))
sodium.crypto_sign_keypair(key, secret)
sodium.crypto_sign_detached(signature, message, secret)
parentPort.on('message', (ms) => {
  const began = performance.now()
  let count = 0
  while (performance.now() - began < ms) count += sodium.crypto_sign_verify_detached(signature, message, key)
  parentPort.postMessage((1000 * count) / (performance.now() - began))
})`

export const CORES = availableParallelism()

export class BareLoop {
  private readonly workers: readonly Worker[]
  private readonly samples: number[] = []

  private constructor() {
    const workerData = createRequire(import.meta.url).resolve('sodium-native')
    this.workers = Array.from({ length: CORES }, () => new Worker(PROGRAM, { eval: true, execArgv: [], workerData }))
  }

  static async with<T>(use: (loop: BareLoop) => Promise<T>): Promise<T> {
    const loop = new BareLoop()
    try {
      await loop.rate(SAMPLE_MS)
      return await use(loop)
    } finally {
      await Promise.all(loop.workers.map((worker) => worker.terminate()))
    }
  }

  /** Verifications a second, over the samples that `time` has taken. */
  get perSecond(): number {
    return mean(this.samples)
  }

  async rate(ms = ALONE_MS): Promise<number> {
    const rates = this.workers.map(async (worker): Promise<number> => (await once(worker, 'message'))[0])
    for (const worker of this.workers) worker.postMessage(ms)
    return sum(await Promise.all(rates))
  }

  /** The seconds that these processes take to get `work` done. They are frozen for each sample, which does not count. */
  async time(pids: readonly number[], work: () => Promise<unknown>): Promise<number> {
    let began = performance.now()
    const done = work().then(() => true)
    for (let ms = 0; ; began = performance.now()) {
      const isDone = await Promise.race([done, sleep(GAP_MS, false)])
      ms += performance.now() - began
      signal(pids, 'SIGSTOP')
      this.samples.push(await this.rate(SAMPLE_MS).finally(() => signal(pids, 'SIGCONT')))
      if (isDone) return ms / 1000
    }
  }
}

/** Verifications a second just now, by which a benchmark sizes its work. */
export function bareRate(): Promise<number> {
  return BareLoop.with((loop) => loop.rate())
}

function signal(pids: readonly number[], name: NodeJS.Signals): void {
  for (const pid of pids) {
    try {
      process.kill(pid, name)
    } catch (error) {
      // It has ended meanwhile.
      if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error
    }
  }
}
