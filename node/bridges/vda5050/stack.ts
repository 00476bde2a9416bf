// The replay stack `vda5050`. An order that is too fast becomes the same order at the limit, and any other command
// becomes absent. A vehicle that exceeded its order keeps to it, and one that drove on into a violated field brakes.
// An omitted pause is sent at its deadline.
import { z } from 'zod'
import type { Observation, ReplaySession, ReplayStack, Run, Scene } from '../../../auditor-lite/replay/stack/stack.js'
import { stackDigest } from '../../../auditor-lite/replay/stack/stack-digest.js'
import { readSchema } from '../../../protocol/encoding/schema.js'
import type { Value } from '../../../protocol/encoding/value.js'
import { Drive, isDrivingOn, isSpeeding, isTooFast, type Kinematics } from './drive.js'
import { type Sighting, type Trip, tripOf } from './trip.js'

export const VDA5050_STACK = 'vda5050'
const VERSION = 1

/** The defaults are the figures of the ready standard. */
const parametersSchema = z.strictObject({
  speedLimit: z.number().positive().default(1.5),
  speedTolerance: z.number().min(0).default(0.1),
  stopWithinMs: z.number().min(0).default(1_000),
  deceleration: z.number().positive().default(2),
  /** In metres: a vehicle farther than this from its order's route was not driving that order. */
  corridor: z.number().positive().default(2),
})

export function vda5050Stack(given: Value): ReplayStack {
  const parameters = readSchema(parametersSchema, given ?? {}, "the vda5050 stack's parameters")
  return {
    name: VDA5050_STACK,
    digest: stackDigest(VDA5050_STACK, VERSION, parameters),
    kind: 'pinned',
    monotone: false,
    open: async (scene) => sessionOf(scene, parameters),
  }
}

function sessionOf(scene: Scene, parameters: z.output<typeof parametersSchema>): ReplaySession {
  const trip = tripOf(scene)
  const shown = scene.messages.find(({ id }) => id === scene.outcome.id)
  const effect = shown?.content?.effect ?? null
  const observed = (changed: Observation['effect']): Observation[] =>
    shown
      ? [
          {
            principal: shown.principal,
            time: shown.time,
            effect: changed,
            payload: changed ? null : (shown.content?.payload ?? null),
          },
        ]
      : []
  const run = (flipped: readonly string[]): Run => {
    if (!trip) return { observations: observed(effect) }
    const { motion, place } = trip.outcome
    const speed = new Drive(trip, new Set(flipped), parameters).speedAtOutcome(scene.omissions)
    const state = { ...motion, ...(motion.speed !== undefined && { speed }) } as Value
    const astray = `${trip.vehicle} reports a position ${place.aside.toFixed(1)} m from the route of its order`
    return {
      observations: speed === null ? [] : observed({ actuator: trip.vehicle, state }),
      ...(place.aside > parameters.corridor && { mismatch: astray }),
      trace: { route: trip.route.map(({ from, to }) => [from.x, from.y, to.x, to.y]), along: place.along, speed },
    }
  }
  return {
    // Without a route nothing can be replayed, and every command keeps its upper bound of 1.
    interventions: trip ? interventionsOf(scene, trip, parameters) : {},
    deviations: [],
    // Taking away a pause undoes the taking away of its end.
    monotone: trip?.pauses.length === 0,
    run: async ({ flipped }) => run(flipped),
    close: async () => undefined,
  }
}

function interventionsOf(scene: Scene, trip: Trip, kinematics: Kinematics): ReplaySession['interventions'] {
  const tooFast = new Set(trip.releases.filter((release) => isTooFast(release, kinematics)).flatMap(({ ids }) => ids))
  const ordered = new Set(trip.releases.flatMap(({ ids }) => ids))
  // Where a vehicle came to stand depends on when it was stopped, and that the stack does not model.
  const isModelled = (id: string, actuator?: string): boolean =>
    trip.outcome.motion.driving || ordered.has(id) || actuator !== trip.vehicle
  const commands = scene.messages.filter(
    ({ id, kind, content }) => kind === 'command' && content && isModelled(id, content.effect?.actuator),
  )
  const lapses = [isSpeeding, isDrivingOn].flatMap((isLapse) =>
    firstOfLastRun(trip.sightings, (each) => isLapse(each, kinematics)),
  )
  const pauses = scene.omissions.filter(({ trigger }) => {
    const actuator = scene.messages.find(({ id }) => id === trigger)?.content?.effect?.actuator
    return trip.sightings.some(({ id }) => id === trigger) || (actuator !== undefined && actuator !== trip.vehicle)
  })
  return Object.fromEntries([
    ...commands.map(({ id }) => [id, tooFast.has(id) ? 'reference' : 'absent']),
    ...[...lapses, ...pauses].map(({ id }) => [id, 'reference']),
  ])
}

/** A lapse that lasts to the outcome is one act, however often the vehicle reports meanwhile. */
function firstOfLastRun(sightings: readonly Sighting[], isLapse: (sighting: Sighting) => boolean): Sighting[] {
  const first = sightings.findLastIndex((sighting) => !isLapse(sighting)) + 1
  return sightings.slice(first, first + 1)
}
