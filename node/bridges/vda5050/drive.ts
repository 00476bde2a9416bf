// Drives a trip again under an intervention, and tells how fast the vehicle passes the place of the outcome.
// The hazard is taken to stay at that place, so all is reckoned in distance: a slower vehicle meets it later, and
// so does whatever it would have set off on the way.
import type { SceneOmission } from '../../../auditor-lite/replay/stack/stack.js'
import type { Release } from './route.js'
import type { Sighting, Trip } from './trip.js'

export interface Kinematics {
  /** In m/s: what an order that is too fast would have said, and what binds a vehicle where its order says nothing. */
  readonly speedLimit: number
  /** In m/s: by how much a vehicle may exceed the speed that binds it. */
  readonly speedTolerance: number
  /** How long a vehicle may go on driving with its protective field violated. */
  readonly stopWithinMs: number
  /** In m/s². */
  readonly deceleration: number
}

export function isTooFast({ order }: Release, { speedLimit }: Kinematics): boolean {
  return order.edges.some(({ released, maxSpeed }) => released && (maxSpeed ?? 0) > speedLimit)
}

export function isSpeeding({ motion, place }: Sighting, { speedLimit, speedTolerance }: Kinematics): boolean {
  return (motion.speed ?? 0) > (place.leg.maxSpeed ?? speedLimit) + speedTolerance
}

export function isDrivingOn({ motion }: Sighting, { stopWithinMs }: Kinematics): boolean {
  return motion.driving && motion.fieldViolationMs > stopWithinMs
}

export class Drive {
  constructor(
    private readonly trip: Trip,
    private readonly flipped: ReadonlySet<string>,
    private readonly kinematics: Kinematics,
  ) {}

  /** Null if the vehicle never gets there. */
  speedAtOutcome(omissions: readonly SceneOmission[]): number | null {
    const { trip, flipped, kinematics } = this
    const { outcome } = trip
    const isWithheld = (release: Release): boolean => this.isFlipped(release) && !isTooFast(release, kinematics)
    // An update is refused without the order that it continues.
    if (trip.releases.slice(0, trip.releases.indexOf(outcome.place.leg.release) + 1).some(isWithheld)) return null
    const isPaused = (pauses: Trip['pauses']): boolean => pauses.at(-1)?.pauses === true
    if (isPaused(trip.pauses.filter(({ id }) => !flipped.has(id))) && !isPaused(trip.pauses)) return null

    let speed = this.speedAt(outcome)
    for (const { from, afterMs } of this.stops(omissions)) {
      const cruising = this.speedAt(from)
      const braking = outcome.place.along - from.place.along - (cruising * afterMs) / 1000
      if (braking <= 0) continue
      const squared = cruising * cruising - 2 * kinematics.deceleration * braking
      if (squared <= 0) return null
      speed = Math.min(speed, Math.sqrt(squared))
    }
    return speed
  }

  /** Each dutiful stop: braking begins so long after the vehicle was sighted. */
  private stops(omissions: readonly SceneOmission[]): { from: Sighting; afterMs: number }[] {
    const { trip, flipped, kinematics } = this
    const paused = omissions.flatMap(({ id, trigger, deadline }) => {
      const from = flipped.has(id) && trip.sightings.find((sighting) => sighting.id === trigger)
      return from ? [{ from, afterMs: deadline - from.time }] : []
    })
    // To stand still in time, a vehicle brakes as soon as its field is violated.
    const stopped = trip.sightings.flatMap((sighting, i) => {
      if (!flipped.has(sighting.id) || !isDrivingOn(sighting, kinematics)) return []
      const onset = trip.sightings
        .slice(0, i)
        .findLast(({ motion }) => motion.fieldViolation && motion.fieldViolationMs === 0)
      return [{ from: onset ?? sighting, afterMs: 0 }]
    })
    return [...paused, ...stopped]
  }

  /** The recorded speed, held down by whatever limit the intervention brings. A vehicle keeps its own excess. */
  private speedAt(sighting: Sighting): number {
    const { trip, flipped, kinematics } = this
    const { maxSpeed, release } = sighting.place.leg
    const recorded = sighting.motion.speed ?? maxSpeed ?? kinematics.speedLimit
    const ordered = maxSpeed ?? kinematics.speedLimit
    const earlier = trip.sightings.slice(0, trip.sightings.indexOf(sighting) + 1)
    const obeys = earlier.some((each) => flipped.has(each.id) && isSpeeding(each, kinematics))
    const limit = this.isFlipped(release) ? Math.min(ordered, kinematics.speedLimit) : ordered
    if (limit === ordered && !obeys) return recorded
    return Math.min(recorded, limit + (obeys || !isSpeeding(sighting, kinematics) ? 0 : recorded - ordered))
  }

  private isFlipped({ ids }: Release): boolean {
    return ids.every((id) => this.flipped.has(id))
  }
}
