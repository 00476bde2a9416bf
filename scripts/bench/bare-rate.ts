// The reference of the benchmarks that check signatures: sodium-native in a bare loop, on every core at once.
import { once } from 'node:events'
import { createRequire } from 'node:module'
import { availableParallelism } from 'node:os'
import { Worker } from 'node:worker_threads'
import { sum } from './figures.js'
import { MESSAGE_BYTES } from './fleet-command.js'

const LOOP_MS = 1_500

const PROGRAM = `
const { parentPort, workerData } = require('node:worker_threads')
const sodium = require(workerData)
const [key, secret, signature, message] = [32, 64, 64, ${MESSAGE_BYTES}].map((length) => Buffer.alloc(length))
sodium.crypto_sign_keypair(key, secret)
sodium.crypto_sign_detached(signature, message, secret)
parentPort.once('message', () => {
  const began = performance.now()
  let count = 0
  while (performance.now() - began < ${LOOP_MS}) count += sodium.crypto_sign_verify_detached(signature, message, key)
  parentPort.postMessage((1000 * count) / (performance.now() - began))
})
parentPort.postMessage('ready')`

export const CORES = availableParallelism()

/** Verifications a second. */
export async function bareRate(): Promise<number> {
  const workerData = createRequire(import.meta.url).resolve('sodium-native')
  const workers = Array.from({ length: CORES }, () => new Worker(PROGRAM, { eval: true, execArgv: [], workerData }))
  const answers = (): Promise<number[]> => Promise.all(workers.map(async (each) => (await once(each, 'message'))[0]))
  await answers()
  const rates = answers()
  for (const worker of workers) worker.postMessage('begin')
  return sum(await rates)
}
