// The most that a network seals: every author keeps one batch under way, and sends the next when that is sealed.
import { readFile } from 'node:fs/promises'
import { bytesOf } from '../../keeper/pool/held.js'
import { sum } from '../../simulations/statistics.js'
import type { Author } from './author.js'
import type { Fleet } from './fleet.js'

/** The most that the client sends at once. */
export const BATCH = 500

export interface Flood {
  readonly messages: number
  /** Of a message with its payload. */
  readonly messageBytes: number
  /** From the first submission to the last seal. */
  readonly perSecond: number
  /** The rest is for one message at one keeper. */
  readonly keeperMicroseconds: number
  readonly signatureChecks: number
  /** All traffic on the loopback interface, with its headers. Null where the system does not tell. */
  readonly networkBytes: number | null
}

/** Signs about so many messages, and only then starts the clock. */
export async function flood(fleet: Fleet, count: number, time = secondsOf): Promise<Flood> {
  const share = Math.ceil(count / fleet.authors.length)
  for (const author of fleet.authors) author.signAhead(share)
  const messages = share * fleet.authors.length
  let sentBytes = 0
  const send = async (): Promise<void> => {
    sentBytes = sum(await Promise.all(fleet.authors.map((author) => sendAll(author, share))))
  }
  const before = await totalsOf(fleet)
  // The bytes are read inside the check, whose own requests for metrics cross the same interface.
  const { seconds, bytes } = await fleet.checkSealed(async () => {
    const bytesBefore = await loopbackBytes()
    const seconds = await time(send)
    return { seconds, bytes: (await loopbackBytes()) - bytesBefore }
  })
  const after = await totalsOf(fleet)
  const each = (total: number): number => total / messages / fleet.net.keepers.length
  return {
    messages,
    messageBytes: sentBytes / messages,
    perSecond: messages / seconds,
    keeperMicroseconds: 1e6 * each(after.seconds - before.seconds),
    signatureChecks: each(after.checks - before.checks),
    networkBytes: each(bytes) || null,
  }
}

async function secondsOf(work: () => Promise<unknown>): Promise<number> {
  const began = performance.now()
  await work()
  return (performance.now() - began) / 1000
}

/** Gives the bytes of the messages and their payloads. */
async function sendAll(author: Author, count: number): Promise<number> {
  let bytes = 0
  for (let sent = 0; sent < count; sent += BATCH) {
    const batch = author.next(Math.min(BATCH, count - sent))
    bytes += sum(batch.map(bytesOf))
    if ((await author.submit(batch)).length < batch.length)
      throw new Error('a keeper refused messages within its limits')
    await author.sealed(batch)
  }
  return bytes
}

type Totals = Record<'seconds' | 'checks', number>

async function totalsOf(fleet: Fleet): Promise<Totals> {
  return {
    seconds: sum(await fleet.metric('process_cpu_seconds_total')),
    checks: sum(await fleet.metric('audita_signatures_verified_total')),
  }
}

async function loopbackBytes(): Promise<number> {
  return Number(await readFile('/sys/class/net/lo/statistics/tx_bytes', 'utf8').catch(() => 0))
}
