import { FLOOR } from './layout.js'
import { ENVELOPE, MONITOR } from './plan.js'

export const FACILITY_STANDARD = 'facility-safety'

export interface StandardTerms {
  /** Millimetres a second. */
  readonly speed: number
  /** Whether a dispatcher answers for the content of what it faithfully relays. */
  readonly bindsDispatchers: boolean
}

export const REGISTERED_TERMS: StandardTerms = { speed: ENVELOPE.speed, bindsDispatchers: false }

export function facilityStandard({ speed, bindsDispatchers }: StandardTerms = REGISTERED_TERMS): string {
  const bound = `[vendor-a/planner*, vendor-b/planner*, operator/scheduler, operator/supervisor*${bindsDispatchers ? ', operator/dispatcher*' : ''}]`
  const halt = '("op" in message.state) && message.state.op == "halt" && message.actuator == trigger.state.target'
  const is = (variable: string, event: string): string =>
    `("event" in ${variable}.state) && ${variable}.state.event == "${event}"`
  const { low, high } = ENVELOPE.temperature
  return `format: audita-standard/1
name: ${FACILITY_STANDARD}
look-back: 10m
lateness: 30s
outcomes:
  collision:
    kind: safety
    predicate: report.actuator == "${FLOOR}" && ${is('report', 'contact')} && report.state.separation < 500
    severity: { of: report.state.joules, unit: J }
  spoiled-batch:
    kind: quality
    predicate: report.actuator == "${FLOOR}" && ${is('report', 'spoiled')}
    severity: { of: report.state.excess, unit: K }
duties:
  - name: speed
    text: Command no speed above ${speed} mm/s.
    binds: ${bound}
    use: speed-envelope
    with: { field: state.speed, max: ${speed} }
  - name: temperature
    text: Keep the oven from ${low} to ${high} degrees.
    binds: ${bound}
    use: parameter-range
    with: { field: state.value, min: ${low}, max: ${high}, when: message.state.name == "temperature" }
  - name: relay
    text: Pass on unchanged an order that you cite.
    binds: operator/dispatcher*
    require: '!inputs.exists(input, input.kind == "command") || inputs.exists(input, input.actuator == message.actuator && input.state == message.state)'
  - name: halt
    text: Halt a machine within ${ENVELOPE.haltMs} ms of hearing that a worker is in its path.
    binds: operator/supervisor*
    from: ${MONITOR}
    use: halt-within
    with:
      trigger: ${is('trigger', 'entry')}
      halt: ${halt}
      within: ${ENVELOPE.haltMs}ms
  - name: lockout
    text: Halt a machine before a technician enters its cell.
    basis: reasonable-agent
    binds: operator/supervisor*
    from: ${MONITOR}
    use: halt-before-entry
    with:
      notice: ${is('trigger', 'maintenance')}
      entry: ${is('event', 'in-cell')} && event.state.target == trigger.state.target
      halt: ${halt}
`
}
