// Checks signatures on all cores, for keepers and auditors alike. Where the threads would cost more than they give,
// or one of them fails, the calling thread does the work, so no answer ever depends on them.
import { availableParallelism } from 'node:os'
import type { Verifier } from '../../keeper/ports.js'
import { loadSodium } from '../../protocol/crypto/native.js'
import { isCheckable, type SignatureCheck, verifyEach, verifySignature } from '../../protocol/crypto/signature.js'
import { VerifierThread } from './thread.js'

export interface PoolSettings {
  readonly threads: number
  /** The fewest checks that are worth the way to a thread and back. */
  readonly leastShare: number
  /** So many are checked without threads first, since a short run would end before they had started. */
  readonly startAfter: number
}

/** One thread decodes and hashes for all the others, and cannot keep more than this many busy. */
const MOST_THREADS = 8
const cores = availableParallelism()
const SETTINGS: PoolSettings = {
  threads: cores > 1 ? Math.min(cores, MOST_THREADS) : 0,
  leastShare: 32,
  startAfter: 1_000,
}

export class VerifierPool {
  /** How many checks the threads have answered. */
  threaded = 0
  private threads: VerifierThread[] | undefined
  private asked = 0

  constructor(private readonly settings: PoolSettings = SETTINGS) {}

  /** One answer for each check, in order, by the rule of `verifySignature`. */
  readonly verify = async (checks: readonly SignatureCheck[]): Promise<boolean[]> => {
    const { leastShare, startAfter } = this.settings
    this.asked += checks.length
    if (checks.length < leastShare || this.asked <= startAfter) return verifyEach(checks)
    this.threads ??= this.start()
    const shares = Math.min(this.threads.length, Math.floor(checks.length / leastShare))
    if (shares === 0) return verifyEach(checks)
    const edge = (share: number): number => Math.floor((share * checks.length) / shares)
    const idlest = this.threads.toSorted((a, b) => a.load - b.load).slice(0, shares)
    const answers = await Promise.all(idlest.map((thread, i) => this.on(thread, checks.slice(edge(i), edge(i + 1)))))
    return ([] as boolean[]).concat(...answers)
  }

  /** Idle threads hold no process open, so only a pool that is dropped before the process ends needs this. */
  async close(): Promise<void> {
    await Promise.all(this.threads?.map((thread) => thread.close()) ?? [])
  }

  private start(): VerifierThread[] {
    try {
      return loadSodium() ? Array.from({ length: this.settings.threads }, () => new VerifierThread()) : []
    } catch {
      // The system, or Node's permission model, allows no threads.
      return []
    }
  }

  private async on(thread: VerifierThread, checks: readonly SignatureCheck[]): Promise<boolean[]> {
    const isSent = checks.map(({ key, signature }) => isCheckable(key, signature))
    const answers = await thread.solve(checks.filter((_, i) => isSent[i])).catch(() => undefined)
    if (!answers) return verifyEach(checks)
    this.threaded += answers.length
    let next = 0
    return isSent.map((sent) => sent && answers[next++] === true)
  }
}

/** The one pool of this process. */
export const verifyOnThreads = new VerifierPool().verify

/** The same pool as a keeper's port. */
export const threadedVerifier: Verifier = { one: verifySignature, many: verifyOnThreads }
