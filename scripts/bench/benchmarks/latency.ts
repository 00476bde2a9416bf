// From submission to seal at half the peak load, in epoch intervals; the ratio is the median. Meanwhile single
// commands go to one keeper while their recipient listens at another.
import { progress } from '../../../node/cli/output.js'
import type { Enrolled } from '../../../node/keeper/local-network.js'
import { toBase64 } from '../../../protocol/encoding/bytes.js'
import { Author } from '../author.js'
import { bareRate } from '../bare-rate.js'
import type { Benchmark } from '../benchmark.js'
import { percentile, rounded } from '../figures.js'
import { Fleet } from '../fleet.js'
import { flood } from '../flood.js'
import { atPace, pacedLoad } from '../paced.js'

const KEEPERS = 4
const [NEAR, FAR] = ['operator', 'insurer']
const BATCHES_A_SECOND = 10
/** A single command costs as much as a batch, and comes on top of the load. */
const PROBE_GAP_MS = 1_000
const INBOX_WAIT_MS = 10_000

interface Probe {
  readonly deliveryMs: number
  readonly sealMs: number
}

export const benchmark: Benchmark = ({ full }) =>
  Fleet.with(KEEPERS, async (fleet) => {
    const { net, authors } = fleet
    const members = await net.enrol([{ name: `${NEAR}/sender` }, { name: `${FAR}/recipient` }])
    const [sender, recipient] = members as [Enrolled, Enrolled]
    const prober = new Author(sender, net.link(NEAR), recipient.identity.name)
    const ceiling = (await bareRate()) / KEEPERS
    progress('finding the peak')
    await flood(fleet, 2 * ceiling)
    const peak = (await flood(fleet, (full ? 15 : 3) * ceiling)).perSecond
    const seconds = full ? 60 : 10
    progress(`holding half of it for ${seconds} s`)
    const send = pacedLoad(fleet, peak / 2, seconds, Math.ceil(peak / 2 / BATCHES_A_SECOND))
    const [load, probes] = await fleet.checkSealed(
      () => Promise.all([send(), probe(fleet, prober, recipient, seconds)]),
      [...authors, prober],
    )
    const { epochMs } = net.network
    const sealMs = spread(load.sealMs)
    return {
      ratio: rounded(sealMs.median / epochMs),
      p99Ratio: rounded(sealMs.p99 / epochMs),
      target: 'a median of at most 1.5 intervals, and a 99th percentile of at most 4',
      epochMs,
      peakPerSecond: Math.round(peak),
      offeredPerSecond: Math.round(load.offered / seconds),
      refused: load.refused,
      batches: load.sealMs.length,
      sealMs,
      acceptMs: spread(load.acceptMs),
      deliveryMs: spread(probes.map(({ deliveryMs }) => deliveryMs)),
      probes: probes.length,
      deliveredBeforeTheSeal: probes.filter(({ deliveryMs, sealMs }) => deliveryMs < sealMs).length,
    }
  })

async function probe({ net }: Fleet, sender: Author, recipient: Enrolled, seconds: number): Promise<Probe[]> {
  const inbox = net.link(FAR, recipient.identity)
  const count = (seconds * 1000) / PROBE_GAP_MS
  sender.signAhead(count)
  const deliveredAt = new Map<string, number>()
  const sent: { body: string; due: number; sealMs: number }[] = []
  const listen = async (): Promise<void> => {
    for (let after: string | undefined; deliveredAt.size < count; ) {
      const { messages, cursor } = await inbox.inbox(after, INBOX_WAIT_MS)
      for (const { body } of messages) if (!deliveredAt.has(body)) deliveredAt.set(body, performance.now())
      after = cursor
    }
  }
  const send = async (_turn: number, due: number): Promise<void> => {
    const [message] = await sender.submit(sender.next(1))
    if (!message) throw new Error('a keeper had no room at half its peak load')
    await sender.sealed([message])
    sent.push({ body: toBase64(message.body), due, sealMs: performance.now() - due })
  }
  await Promise.all([listen(), atPace(PROBE_GAP_MS, seconds, send)])
  return sent.map(({ body, due, sealMs }) => ({ deliveryMs: (deliveredAt.get(body) as number) - due, sealMs }))
}

function spread(times: readonly number[]): { median: number; p99: number } {
  return { median: Math.round(percentile(times, 0.5)), p99: Math.round(percentile(times, 0.99)) }
}
