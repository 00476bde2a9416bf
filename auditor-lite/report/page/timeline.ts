// A lane for each principal. Steps are evenly spaced: to scale, half a second's silence would vanish beside a day-old order.
import { REPORT_LIMITS } from '../limits.js'
import { marksOf, type Step, WEIGHT, weightiest } from '../model/steps.js'
import { clipped, spanOf } from '../model/wording.js'
import { html, type Markup } from './markup.js'
import { classesOf, scrolling, section, type View } from './view.js'

const [NAMES, LANE, TOP, WIDTH] = [180, 50, 28, 980]
const COLUMN = { least: 56, most: 76 } as const
/** A gap takes this many columns, to hold its words. */
const GAP_COLUMNS = 2

export function timeline(view: View): Markup {
  const all = [...view.steps.values()].filter(({ kind, weight }) => kind !== 'heartbeat' || weight < WEIGHT.routine)
  const steps = weightiest(all, REPORT_LIMITS.timelineSteps)
  const lanes = [...new Set(steps.map(({ principal }) => principal))]
  const places = new Map<Step, number>()
  let columns = 0
  for (const step of steps) {
    columns += step.kind === 'omission' ? GAP_COLUMNS : 0
    places.set(step, columns++)
  }
  const column = Math.max(COLUMN.least, Math.min(COLUMN.most, Math.floor((WIDTH - NAMES) / columns)))
  const [width, height] = [NAMES + columns * column, TOP + lanes.length * LANE]
  const xOf = (step: Step): number => NAMES + ((places.get(step) ?? 0) + 0.5) * column
  const yOf = (principal: string): number => TOP + lanes.indexOf(principal) * LANE + 18
  const startOf = (gap: Step): number => {
    const last = steps.findLast((step) => step.kind !== 'omission' && step.time <= (gap.since ?? 0))
    return last ? xOf(last) + 18 : NAMES
  }
  const offset = ({ time }: Step): string => {
    const ms = time - view.verdict.harm.time
    return ms === 0 ? '0 s' : `${ms < 0 ? '−' : '+'}${spanOf(Math.abs(ms))}`
  }
  const picture = html`<svg class="timeline" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}">
${steps.map((step) => html`<path class="rule as-${step.role}" d="M${xOf(step)} ${TOP - 6}V${height}"/><text class="tick" x="${xOf(step)}" y="14">${offset(step)}</text>`)}
${lanes.map((name) => html`<text class="lane" x="0" y="${yOf(name) + 4}">${clipped(name, 26)}</text><path class="line" d="M${NAMES} ${yOf(name)}H${width}"/>`)}
${steps.map((step) => (step.kind === 'omission' ? gap(step, startOf(step), xOf(step), yOf(step.principal)) : ''))}
${steps.map((step) => (step.kind === 'omission' ? '' : dot(step, xOf(step), yOf(step.principal))))}</svg>`
  const part =
    steps.length < all.length ? ` These are the ${steps.length} of ${all.length} steps that matter most.` : ''
  const lead = `Who sent what, by the times that they signed, counted from the harm. Steps are in order, not to scale.${part}`
  return section('timeline', 'Timeline', lead, scrolling('Timeline', picture))
}

function linked(step: Step, shapes: Markup): Markup {
  return html`<a href="#${step.anchor}" class="${classesOf(step)}"><title>${step.principal} ${step.deed} (${marksOf(step).join(', ')})</title>${shapes}</a>`
}

function dot(step: Step, x: number, y: number): Markup {
  const { role, standing, breaches, kind, anchor } = step
  const notable = [
    role === 'harm' && 'HARM',
    (standing === 'missing' || standing === 'suspect') && standing,
    role === 'gated' && 'gated out',
    breaches && 'BREACH',
    role === 'cause' && 'cause',
  ]
  return linked(
    step,
    html`<rect class="shape" x="${x - 17}" y="${y - 11}" width="34" height="22" rx="${kind === 'command' ? 3 : 11}"/><text class="number" x="${x}" y="${y + 4}">${clipped(anchor.slice(1), 5)}</text><text class="tick" x="${x}" y="${y + 25}">${notable.find(Boolean) || kind}</text>`,
  )
}

function gap(step: Step, from: number, to: number, y: number): Markup {
  const words = step.standing === 'proved' ? 'No response sent' : 'Response unknown'
  return linked(
    step,
    html`<rect class="shape gap" x="${from}" y="${y - 13}" width="${to - from}" height="26"/><text class="number" x="${(from + to) / 2}" y="${y + 4}">${words}</text><text class="tick" x="${to}" y="${y + 27}">deadline</text>`,
  )
}
