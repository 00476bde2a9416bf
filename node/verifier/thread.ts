// One worker thread that solves the Ed25519 equation, and knows nothing else of the signature rule. A batch crosses
// to it as one buffer, which is moved and not copied:
//
//   u32 length of the signed bytes, key (32), signature (64), the signed bytes; and so on for each check
import { createRequire } from 'node:module'
import { Worker } from 'node:worker_threads'
import type { SignatureCheck } from '../../protocol/crypto/signature.js'

const HEAD_BYTES = 100
/** Nothing outlives its batch here, and a small heap stays in the processor's cache. */
const HEAP = { maxYoungGenerationSizeMb: 1 }

// As text it needs no file and no loader, so it is the same from the source, from the build and inside a bundle.
const PROGRAM = `
const { parentPort, workerData } = require('node:worker_threads')
const verify = require(workerData).crypto_sign_verify_detached
parentPort.on('message', (buffer) => {
  const bytes = Buffer.from(buffer)
  const answers = []
  for (let at = 0, end = 0; at < bytes.length; at = end) {
    end = at + ${HEAD_BYTES} + bytes.readUInt32BE(at)
    const part = (from, to) => new Uint8Array(buffer, at + from, to - from)
    answers.push(verify(part(36, ${HEAD_BYTES}), part(${HEAD_BYTES}, end - at), part(4, 36)))
  }
  parentPort.postMessage(answers)
})`

interface Job {
  resolve(answers: boolean[]): void
  reject(error: unknown): void
}

export class VerifierThread {
  /** The checks that it has yet to answer. */
  load = 0
  private readonly jobs: Job[] = []
  private readonly worker: Worker
  private end: Error | undefined

  constructor() {
    const workerData = createRequire(import.meta.url).resolve('sodium-native')
    this.worker = new Worker(PROGRAM, { eval: true, execArgv: [], workerData, resourceLimits: HEAP })
    this.worker.on('message', (answers: boolean[]) => this.jobs.shift()?.resolve(answers))
    this.worker.on('error', (error) => this.fail(error))
    this.worker.on('exit', () => this.fail(new Error('the thread has ended')))
    this.worker.unref()
  }

  /** Each check must have passed `isCheckable`. Rejects if the thread has ended. */
  async solve(checks: readonly SignatureCheck[]): Promise<boolean[]> {
    if (this.end) throw this.end
    const buffer = pack(checks)
    this.worker.postMessage(buffer, [buffer])
    this.load += checks.length
    // It keeps the process alive only while somebody waits for it.
    this.worker.ref()
    try {
      return await new Promise((resolve, reject) => this.jobs.push({ resolve, reject }))
    } finally {
      this.load -= checks.length
      if (this.jobs.length === 0) this.worker.unref()
    }
  }

  async close(): Promise<void> {
    await this.worker.terminate()
  }

  private fail(error: Error): void {
    this.end ??= error
    for (const { reject } of this.jobs.splice(0)) reject(error)
  }
}

function pack(checks: readonly SignatureCheck[]): ArrayBuffer {
  const buffer = new ArrayBuffer(checks.reduce((sum, { signed }) => sum + HEAD_BYTES + signed.length, 0))
  const bytes = Buffer.from(buffer)
  let at = 0
  for (const { key, signature, signed } of checks) {
    bytes.writeUInt32BE(signed.length, at)
    bytes.write(key, at + 4, 'hex')
    bytes.set(signature, at + 36)
    bytes.set(signed, at + HEAD_BYTES)
    at += HEAD_BYTES + signed.length
  }
  return buffer
}
