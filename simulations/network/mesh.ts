// The network between simulated keepers. Gossip is relayed, so it reaches all to whom there is a path; a request needs
// a direct link.

import { decodeFrame } from '../../keeper/peers/frames.js'
import { decodeBallot } from '../../protocol/agreement/ballot.js'
import type { Hex } from '../../protocol/encoding/bytes.js'
import type { Random } from '../random.js'
import type { Host } from './host.js'
import type { Timeline } from './timeline.js'

const REQUEST_TIMEOUT_MS = 1_500

export const TRAFFIC = ['proposal', 'prevote', 'precommit', 'cosignature', 'messages', 'proof', 'request'] as const
export type Traffic = (typeof TRAFFIC)[number]

export interface Weather {
  /** Percentages. */
  readonly loss: number
  readonly duplication: number
  /** Each delivery takes up to this long, so frames overtake each other. */
  readonly delayMs: number
  isCut(a: Host, b: Host): boolean
  /** An adversary's choice of what does not arrive. */
  starves(traffic: Traffic, to: Host, from: Host): boolean
}

export const CALM: Weather = { loss: 0, duplication: 0, delayMs: 8, isCut: () => false, starves: () => false }

export class Mesh {
  weather = CALM

  constructor(
    private readonly hosts: readonly Host[],
    private readonly timeline: Timeline,
    private readonly random: Random,
  ) {}

  neighboursOf(host: Host): Host[] {
    return this.hosts.filter((other) => host.admits(other) && other.admits(host) && !this.weather.isCut(host, other))
  }

  /** @param only a faulty sender's choice of who gets the frame */
  broadcast(from: Host, frame: Uint8Array, only?: (to: Host) => boolean): void {
    const traffic = trafficOf(frame)
    const reached = new Set([from])
    for (const relay of reached) {
      // A faulty keeper passes on nothing.
      if (relay !== from && !relay.isHonest) continue
      for (const to of this.neighboursOf(relay)) {
        if (reached.has(to)) continue
        reached.add(to)
        if (only && !only(to)) continue
        const link = relay.linkKey as Hex
        const deliver = (): void => to.keeper?.receive(frame, link)
        this.carry(traffic, from, to, deliver)
        if (this.chance(this.weather.duplication)) this.carry(traffic, from, to, deliver)
      }
      if (reached.size === this.hosts.length) return
    }
  }

  request(from: Host, peer: Hex, frame: Uint8Array): Promise<Uint8Array> {
    const targets = this.neighboursOf(from).filter(({ linkKey }) => linkKey === peer)
    if (targets.length === 0) return Promise.reject(new Error('no link'))
    const to = this.random.pick(targets)
    const link = from.linkKey as Hex
    return new Promise((resolve, reject) => {
      const fail = (): void => reject(new Error('no answer'))
      const cancel = this.timeline.after(REQUEST_TIMEOUT_MS, fail)
      const reply = (answer: Uint8Array): void =>
        this.carry('request', to, from, () => {
          cancel()
          resolve(answer)
        })
      this.carry('request', from, to, () => to.answer(frame, link).then(reply, fail))
    })
  }

  private carry(traffic: Traffic, from: Host, to: Host, deliver: () => void): void {
    const { weather } = this
    if (weather.starves(traffic, to, from) || this.chance(weather.loss)) return
    this.timeline.after(this.random.integer(1, weather.delayMs), deliver)
  }

  private chance(percent: number): boolean {
    return percent > 0 && this.random.chance(percent)
  }
}

function trafficOf(frame: Uint8Array): Traffic {
  try {
    const { kind, content } = decodeFrame(frame)
    return kind === 'ballot' ? decodeBallot(content).step : (TRAFFIC.find((each) => each === kind) ?? 'request')
  } catch {
    return 'messages'
  }
}
