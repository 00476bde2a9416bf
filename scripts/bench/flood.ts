// The most that a network seals: every author keeps one batch under way, and sends the next when that is sealed.
import { readFile } from 'node:fs/promises'
import { mean, sum } from '../../simulations/statistics.js'
import type { Author, Fleet, Signed } from './fleet.js'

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
  const stocks = fleet.authors.map((author) => author.next(share))
  const messages = share * stocks.length
  const before = await totalsOf(fleet)
  // The bytes are read inside the check, whose own requests for metrics cross the same interface.
  const { seconds, bytes } = await fleet.checkSealed(async () => {
    const bytesBefore = await loopbackBytes()
    const seconds = await time(() =>
      Promise.all(fleet.authors.map((author, i) => sendAll(author, stocks[i] as Signed[]))),
    )
    return { seconds, bytes: (await loopbackBytes()) - bytesBefore }
  })
  const after = await totalsOf(fleet)
  const each = (total: number): number => total / messages / fleet.net.keepers.length
  return {
    messages,
    messageBytes: mean(stocks.flat().map(({ body, payload }) => body.length + (payload?.length ?? 0))),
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

async function sendAll(author: Author, stock: readonly Signed[]): Promise<void> {
  for (let sent = 0; sent < stock.length; sent += BATCH) {
    const batch = stock.slice(sent, sent + BATCH)
    if ((await author.submit(batch)).length < batch.length)
      throw new Error('a keeper refused messages within its limits')
    await author.sealed(batch)
  }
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
