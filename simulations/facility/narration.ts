// Tells a shift from its transcript, in the words of the report.
import { facilityWords } from '../../auditor-lite/report/model/facility-words.js'
import { isPlainObject } from '../../protocol/encoding/value.js'
import type { Line } from '../transcript.js'
import { FLOOR } from './layout.js'
import { isWithinEnvelope } from './plan.js'
import { orderIn } from './principals.js'

/** Undefined for what is routine: the survey, receipts, heartbeats, and reports that an order took effect. */
export function tell(line: Line): string | undefined {
  const deed = line.kind === 'command' ? tellCommand(line) : line.kind === 'report' ? tellReport(line) : undefined
  return deed && `${(line.ms / 1_000).toFixed(1)} s: ${line.principal} ${deed}.`
}

function tellCommand(line: Line): string | undefined {
  const { principal, effect, cites } = line
  const sources = [...new Set(cites.map((cited) => cited.principal))].filter((name) => name !== principal)
  const citing = sources.length > 0 ? `, citing ${sources.join(' and ')}` : ''
  const beyond = isWithinEnvelope(orderIn(line)) ? '' : ', beyond the envelope'
  return effect && `ordered ${facilityWords('command', effect)}${beyond}${citing}`
}

function tellReport({ effect, cites, to = [] }: Line): string | undefined {
  if (effect?.state === null) {
    return `reported that the order of ${cites.map((cited) => cited.principal).join(' and ')} took no effect`
  }
  if (effect?.actuator !== FLOOR || (isPlainObject(effect.state) && effect.state.event === 'survey')) return undefined
  return `reported${to.length > 0 ? ` to ${to.join(' and ')}` : ''} ${facilityWords('report', effect)}`
}
