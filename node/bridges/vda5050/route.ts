// The way that an order and its updates released, as straight legs between nodes, measured in metres from its start.
import type { Hex } from '../../../protocol/encoding/bytes.js'
import type { Order } from './packet.js'

export interface Point {
  readonly x: number
  readonly y: number
}

/** One version of an order, with the ids of each copy that may have reached the vehicle. */
export interface Release {
  readonly ids: readonly Hex[]
  readonly order: Order
}

export interface Leg {
  /** The sequence id of the node that it leaves. */
  readonly node: number
  readonly from: Point
  readonly to: Point
  readonly start: number
  readonly length: number
  readonly maxSpeed: number | null
  readonly release: Release
}

/** Undefined if a released node has no position, as on a line-guided vehicle. */
export function routeOf(releases: readonly Release[]): Leg[] | undefined {
  const legs: Leg[] = []
  for (const release of releases) {
    const nodes = release.order.nodes.filter(({ released }) => released).sort((a, b) => a.sequenceId - b.sequenceId)
    const speeds = new Map(release.order.edges.map(({ sequenceId, maxSpeed }) => [sequenceId, maxSpeed]))
    for (const [i, { sequenceId: node, nodePosition: from }] of nodes.slice(0, -1).entries()) {
      const to = nodes[i + 1]?.nodePosition
      const last = legs.at(-1)
      if (!from || !to) return undefined
      if (last && node <= last.node) continue
      const start = last ? last.start + last.length : 0
      legs.push({ node, from, to, start, length: distance(from, to), maxSpeed: speeds.get(node + 1) ?? null, release })
    }
  }
  return legs
}

export interface Place {
  readonly leg: Leg
  /** From the route's start. */
  readonly along: number
  readonly aside: number
}

/** Where a vehicle is that has passed `lastNode`. */
export function placeOn(route: readonly Leg[], lastNode: number, position: Point): Place | undefined {
  const leg = route.findLast(({ node }) => node <= lastNode)
  if (!leg) return undefined
  const { from, to, length, start } = leg
  const dot = (position.x - from.x) * (to.x - from.x) + (position.y - from.y) * (to.y - from.y)
  const share = length === 0 ? 0 : Math.min(Math.max(dot / (length * length), 0), 1)
  const nearest = { x: from.x + share * (to.x - from.x), y: from.y + share * (to.y - from.y) }
  return { leg, along: start + share * length, aside: distance(position, nearest) }
}

function distance(a: Point, b: Point): number {
  return Math.sqrt((a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y))
}
