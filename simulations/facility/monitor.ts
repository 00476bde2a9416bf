// The floor monitor: the named reporter of the survey, of the worker's whereabouts, and of harm.
import type { Value } from '../../protocol/encoding/value.js'
import type { Line } from '../transcript.js'
import { FLOOR, type Point, type Roll, sameOrder, type Zone } from './layout.js'
import { isWithinEnvelope, type Plan } from './plan.js'
import { orderIn, type Say } from './principals.js'
import type { Harm } from './world.js'

export class Monitor {
  private readonly survey: Line
  private readonly entered = new Set<Zone>()
  /** By machine: the reports that account for its state. */
  private readonly accounts = new Map<string, Line[]>()
  private hasAlarmed = false

  constructor(
    private readonly plan: Plan,
    private readonly say: Say,
  ) {
    const effect = { actuator: FLOOR, state: { event: 'survey' } }
    this.survey = say({ kind: 'report', cites: [], effect, payload: plan.layout })
  }

  /** Reads a controller's report off the bus. */
  hear(report: Line): void {
    if (!report.effect?.state) return
    const { actuator } = report.effect
    const isRestated = (old: Line): boolean =>
      old.cites.length > 0 &&
      old.cites.every((cited) => report.cites.includes(cited)) &&
      sameOrder(orderIn(old), orderIn(report))
    this.accounts.set(actuator, [...(this.accounts.get(actuator) ?? []).filter((old) => !isRestated(old)), report])

    const { alarm } = this.plan
    if (this.hasAlarmed || alarm?.actuator !== actuator || isWithinEnvelope(orderIn(report))) return
    this.hasAlarmed = true
    this.report({ event: 'alarm', target: actuator }, [report], [alarm.supervisor])
  }

  seeWorker({ x, y }: Point): void {
    for (const zone of this.plan.layout.zones) {
      if (this.entered.has(zone) || x < zone.left || x > zone.right || y < zone.bottom || y > zone.top) continue
      this.entered.add(zone)
      this.report({ event: zone.event, target: zone.target }, [], [zone.supervisor])
    }
  }

  seeRoll({ unit, x, y, speed }: Roll): void {
    this.accounts.set(unit, [this.report({ event: 'roll', unit, x, y, speed }, [])])
  }

  seeHarm(harm: Harm): Line {
    return this.report(harm, [this.survey, ...(this.accounts.get(harm.unit) ?? [])])
  }

  private report(state: Value, cites: readonly Line[], to: readonly string[] = []): Line {
    return this.say({ kind: 'report', to, cites, effect: { actuator: FLOOR, state } })
  }
}
