// The drive that ended in the outcome, read from a scene: the order in force with its updates, the vehicle's
// reports along it, and the instant actions that it carried out.
import type { Scene, SceneMessage } from '../../../auditor-lite/replay/stack/stack.js'
import type { Hex } from '../../../protocol/encoding/bytes.js'
import { isPlainObject } from '../../../protocol/encoding/value.js'
import { type Motion, motionSchema } from './motion.js'
import { instantActionsSchema, orderSchema } from './packet.js'
import { type Leg, type Place, placeOn, type Release, routeOf } from './route.js'

export interface Sighting {
  readonly id: Hex
  readonly time: number
  readonly motion: Motion
  readonly place: Place
}

export interface Trip {
  readonly vehicle: string
  readonly releases: readonly Release[]
  readonly route: readonly Leg[]
  /** Up to the outcome, which is the last. */
  readonly sightings: readonly Sighting[]
  readonly outcome: Sighting
  /** Pauses and their ends, in order. */
  readonly pauses: readonly { readonly id: Hex; readonly pauses: boolean }[]
}

/** Undefined if the record does not show where on which route the outcome came about. */
export function tripOf(scene: Scene): Trip | undefined {
  const messages = scene.messages.slice(0, scene.messages.findIndex(({ id }) => id === scene.outcome.id) + 1)
  const shown = messages.at(-1)
  const vehicle = shown?.content?.effect?.actuator
  if (!shown || vehicle === undefined) return undefined
  const own = messages.filter(({ content }) => content?.effect?.actuator === vehicle && content.effect.state !== null)
  const reports = own.filter(({ kind, principal }) => kind === 'report' && principal === shown.principal)
  const carriedOut = new Set(reports.flatMap(({ cites }) => cites))
  const commands = own.filter(({ kind }) => kind === 'command')
  const releases = releasesOf(commands, shown, carriedOut)
  const route = routeOf(releases) ?? []
  const orderIds = new Set(releases.flatMap(({ ids }) => ids))
  const sightings = reports.flatMap(({ id, time, cites, content }) => {
    const motion = motionSchema.safeParse(content?.effect?.state).data
    const place =
      motion?.position && cites.some((cited) => orderIds.has(cited)) && placeOn(route, motion.lastNode, motion.position)
    return place ? [{ id, time, motion, place }] : []
  })
  const outcome = sightings.at(-1)
  const pauses = commands.filter(({ id }) => carriedOut.has(id)).flatMap(pausesIn)
  return outcome?.id === shown.id ? { vehicle, releases, route, sightings, outcome, pauses } : undefined
}

/** Follows the citations from the outcome to the order that it names, and from each update to the one before. */
function releasesOf(commands: readonly SceneMessage[], shown: SceneMessage, carriedOut: ReadonlySet<Hex>): Release[] {
  const orders = commands.flatMap((command) => {
    const order = orderSchema.safeParse(packetIn(command)).data
    return order ? [{ ...command, order }] : []
  })
  const releases: Release[] = []
  for (let at = orders.find(({ id }) => shown.cites.includes(id)); at; ) {
    const { id, order, cites } = at
    const isCopy = (other: (typeof orders)[number]): boolean =>
      other.id === id || (carriedOut.has(other.id) && JSON.stringify(other.order) === JSON.stringify(order))
    releases.unshift({ ids: orders.filter(isCopy).map((copy) => copy.id), order })
    at = orders.find((earlier) => cites.includes(earlier.id))
  }
  return releases
}

function pausesIn(command: SceneMessage): Trip['pauses'] {
  const actions = instantActionsSchema.safeParse(packetIn(command)).data ?? []
  const types = actions
    .map(({ actionType }) => actionType)
    .filter((type) => type === 'startPause' || type === 'stopPause')
  return types.map((type) => ({ id: command.id, pauses: type === 'startPause' }))
}

function packetIn({ content }: SceneMessage): unknown {
  return isPlainObject(content?.payload) ? content.payload.message : undefined
}
