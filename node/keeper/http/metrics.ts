// Prometheus metrics. Labels hold only words of our own and keepers' names, so their number is bounded.
import type { FastifyInstance } from 'fastify'
import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client'
import type { Counters, Status } from '../../../keeper/answers.js'
import type { Keeper } from '../../../keeper/keeper.js'
import { whyNotReady } from '../readiness.js'

type Reading = number | Iterable<readonly [label: string, value: number]>

const COUNTERS: Record<Exclude<keyof Counters, 'refused'>, readonly [name: string, help: string]> = {
  accepted: ['messages_accepted', 'Messages written to the disk and promised.'],
  stranded: ['messages_stranded', "Accepted messages that a change of their author's key made unsealable."],
  signaturesVerified: ['signatures_verified', 'Signatures of messages checked.'],
  messagesFetched: ['messages_fetched', 'Messages that gossip lost and a request brought.'],
  messagesSealed: ['messages_sealed', 'Messages sealed.'],
  epochsSealed: ['epochs_sealed', 'Epochs sealed.'],
  epochsCaughtUp: ['epochs_caught_up', 'Epochs fetched from a peer after their seal.'],
  roundChanges: ['round_changes', "Rounds after an epoch's first."],
  syncedWrites: ['synced_writes', 'Writes to the disk.'],
  badFrames: ['bad_frames', 'Frames from peers that failed a check.'],
  equivocations: ['equivocations', 'Equivocation proofs found or received.'],
  payloadsErased: ['payloads_erased', 'Payloads erased.'],
}

/** Also times the requests of `api`, which must not be listening yet. */
export function metricsOf(keeper: Keeper, transport: { readonly redials: number }, api: FastifyInstance): Registry {
  const registry = new Registry()
  const add = (
    Kind: typeof Counter | typeof Gauge,
    name: string,
    help: string,
    read: () => Reading,
    label?: string,
  ): void => {
    const metric: Counter | Gauge = new Kind({
      name: `audita_${name}`,
      help,
      labelNames: label ? [label] : [],
      registers: [registry],
      collect() {
        const reading = read()
        metric.reset()
        if (typeof reading === 'number') metric.inc(reading)
        else for (const [value, count] of reading) metric.labels(value).inc(count)
      },
    })
  }
  const gauge = (name: string, help: string, read: (status: Status) => Reading, label?: string): void =>
    add(Gauge, name, help, () => read(keeper.status()), label)

  gauge('ready', '1 while the keeper votes and its latest seal is fresh.', () => Number(!whyNotReady(keeper)))
  gauge('state', "1 for the keeper's state.", ({ state }) => [[state, 1]], 'state')
  gauge('sealed_epoch', 'The number of the latest sealed epoch.', ({ epoch }) => epoch)
  gauge('sealed_size', 'Leaves under the latest seal.', ({ size }) => size)
  gauge('sealed_time_seconds', 'The time of the latest sealed epoch.', ({ time }) => time / 1000)
  gauge('round', 'The round of the epoch that is being agreed on.', ({ round }) => round)
  gauge('pending_messages', 'Messages accepted and not yet sealed.', ({ pending }) => pending)
  gauge('pending_bytes', 'Their size.', ({ pendingBytes }) => pendingBytes)
  const links = ({ peers }: Status): Reading =>
    new Map(keeper.peers().map(({ name }) => [name, Number(peers.includes(name))]))
  gauge('link_up', '1 for each keeper whose gossip arrives.', links, 'peer')
  for (const [field, [name, help]] of Object.entries(COUNTERS)) {
    add(Counter, `${name}_total`, help, () => keeper.counters[field as keyof typeof COUNTERS])
  }
  add(Counter, 'messages_refused_total', 'Submissions refused.', () => keeper.counters.refused, 'code')
  add(Counter, 'link_redials_total', 'Links hung up because their gossip had died.', () => transport.redials)
  timeRequests(api, registry)
  collectDefaultMetrics({ register: registry })
  return registry
}

function timeRequests(api: FastifyInstance, registry: Registry): void {
  const seconds = new Histogram({
    name: 'audita_http_request_seconds',
    help: 'The time to answer a request, any wait that it asked for included.',
    labelNames: ['route', 'status'],
    buckets: [0.005, 0.025, 0.1, 0.5, 2.5, 10, 30],
    registers: [registry],
  })
  api.addHook('onResponse', async (request, reply) => {
    seconds.observe({ route: request.routeOptions.url ?? 'none', status: reply.statusCode }, reply.elapsedTime / 1000)
  })
}
