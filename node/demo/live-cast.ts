// Plays a scenario onto running keepers: each principal has its own key and its own client, and speaks in real time.
import { setTimeout as sleep } from 'node:timers/promises'
import type { Hex } from '../../protocol/encoding/bytes.js'
import type { Draft } from '../../protocol/record/stream.js'
import type { Change } from '../../protocol/registry/motion.js'
import type { Cast } from '../../simulations/cast.js'
import { Client } from '../client/client.js'
import type { Outgoing } from '../client/sending/outgoing.js'
import type { LocalNetwork } from '../keeper/local-network.js'
import { waitUntil } from '../poll.js'

const PATIENCE_MS = 120_000

export interface CastEvents {
  prepared(principals: readonly string[], changes: readonly Change[]): void
  /** Awaited, so that a fault can strike between two messages. */
  sent(count: number): Promise<void>
}

export class LiveCast implements Cast {
  sent = 0
  private readonly players = new Map<string, { client: Client; mandate: Hex }>()

  constructor(
    private readonly keepers: LocalNetwork,
    private readonly events: CastEvents,
  ) {}

  async prepare(mandates: Readonly<Record<string, string>>, changes: readonly Change[]): Promise<void> {
    const { keepers } = this
    const members = Object.entries(mandates).map(([name, mandate]) => ({ name, mandate }))
    const [enrolled] = await Promise.all([keepers.enrol(members), changes.length > 0 && keepers.enact(changes)])
    await Promise.all(
      enrolled.map(async ({ identity, keyFile, mandate }) => {
        // A scenario sends its own heartbeats, on its own clock.
        const client = await Client.open({ network: keepers.network, key: keyFile, heartbeatMs: false })
        this.players.set(identity.name, { client, mandate })
      }),
    )
    this.events.prepared(Object.keys(mandates), changes)
  }

  mandateOf(principal: string): Hex {
    return this.player(principal).mandate
  }

  now(): number {
    return Date.now()
  }

  async send(principal: string, draft: Draft, time: number): Promise<Hex> {
    if (time > Date.now()) await sleep(time - Date.now())
    const { id, accepted } = this.player(principal).client.send({ ...(draft as Outgoing), time })
    // Whoever cites this message next would have had it from a keeper.
    await accepted
    await this.events.sent(++this.sent)
    return id
  }

  async settle(time: number): Promise<void> {
    await Promise.all([...this.players.values()].map(({ client }) => client.flush(PATIENCE_MS)))
    const after = Math.max(time, Date.now())
    await waitUntil('an epoch after the incident is sealed', async () => (await latestSeal(this.keepers)).time > after)
  }

  async close(): Promise<void> {
    await Promise.all([...this.players.values()].map(({ client }) => client.close(0)))
  }

  private player(principal: string): { client: Client; mandate: Hex } {
    const player = this.players.get(principal)
    if (!player) throw new Error(`${principal} was never enrolled`)
    return player
  }
}

interface Progress {
  readonly epoch: number
  readonly size: number
  readonly time: number
}

/** The furthest that any of these keepers says it has sealed. */
export async function latestSeal(keepers: LocalNetwork, names = keepers.keepers): Promise<Progress> {
  const none: Progress = { epoch: 0, size: 0, time: 0 }
  const statuses = await Promise.all(
    names.map((name) =>
      keepers
        .link(name)
        .status()
        .catch(() => none),
    ),
  )
  return statuses.reduce((furthest, each) => (each.size > furthest.size ? each : furthest), none)
}
