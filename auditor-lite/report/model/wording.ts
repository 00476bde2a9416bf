// Plain words for what a verdict holds. Nothing here depends on a locale, since a browser must arrive at the same text.
import { isPlainObject, type Value } from '../../../protocol/encoding/value.js'
import type { Effect } from '../../../protocol/record/message.js'
import { sizeOf } from '../../causal/fraction.js'
import type { Interval } from '../../replay/attribution.js'
import type { Finding, Flag, Harm } from '../../verdict/verdict.js'
import { REPORT_LIMITS } from '../limits.js'
import { counted } from '../words.js'

/** In the order in which they are shown. Each has a sign of its own, so that none depends on its colour. */
export const FINDINGS: Readonly<Record<Finding, { sign: string; title: string }>> = {
  culpable: { sign: '✕', title: 'Culpable' },
  undetermined: { sign: '?', title: 'Undetermined' },
  involved: { sign: '○', title: 'Involved without fault' },
  'breach-only': { sign: '!', title: 'In breach, not a cause' },
  cleared: { sign: '✓', title: 'Cleared' },
}

export const FLAGS: Readonly<Record<Flag, string>> = {
  conduit: 'Only passed it on',
  omission: 'Failed to act',
  exonerated: 'Ruled out as a cause',
  degraded: 'Evidence incomplete',
  late: 'Sealed late',
  unacknowledged: 'Left a message unacknowledged',
  'own-reporters': 'On its own side’s word',
  attested: 'On a bridge’s word',
  inferred: 'Links inferred by a bridge',
  framed: 'Made pivotal by others',
  framer: 'Made another pivotal',
  'culpable-framing': 'Shifted blame by a breach',
}

const MONTHS = 'January February March April May June July August September October November December'.split(' ')
const BRIEF = { fields: 5, characters: 60 } as const
/** The fields in which orders and reports usually say what they are. */
const VERBS = ['op', 'event', 'action', 'type']

export function inSentence(names: readonly string[], most: number = REPORT_LIMITS.named): string {
  const parts = names.length > most ? [...names.slice(0, most - 1), `${names.length - most + 1} others`] : names
  return parts.length > 1 ? `${parts.slice(0, -1).join(', ')} and ${parts.at(-1)}` : (parts[0] ?? '')
}

export function clipped(text: string, most: number): string {
  return text.length > most ? `${text.slice(0, most - 1)}…` : text
}

/** A name or an address at its start keeps its case. */
export function sentence(clause: string): string {
  return clause.replace(/^[a-z](?=[a-z]*(?: |$))/, (first) => first.toUpperCase()) + (/[.!?]$/.test(clause) ? '' : '.')
}

/** A claimed time can lie beyond any calendar. */
export function clockOf(time: number): string {
  return new Date(time).toJSON()?.slice(-13, -1) ?? `${time} ms`
}

export function dateOf(time: number): string {
  const date = new Date(time)
  if (Number.isNaN(date.getTime())) return clockOf(time)
  return `${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]} ${date.getUTCFullYear()}, ${clockOf(time).slice(0, 8)} UTC`
}

export function spanOf(ms: number): string {
  if (ms < 120_000) return `${Number((ms / 1_000).toFixed(ms < 10_000 ? 2 : 0)) || ms / 1_000} s`
  if (ms < 7_200_000) return `${Math.round(ms / 60_000)} min`
  return ms < 172_800_000 ? `${Math.round(ms / 3_600_000)} h` : `${Math.round(ms / 86_400_000)} days`
}

export function relativeTo(harm: Harm, time: number): string {
  if (time === harm.time) return 'the harm'
  return `${spanOf(Math.abs(time - harm.time))} ${time < harm.time ? 'before' : 'after'}`
}

export function severityText({ severity }: Harm): string | null {
  return severity && `${Number(severity.value.toPrecision(6))} ${severity.unit}`
}

export function intervalOf({ lower, upper }: Interval): string {
  return lower === upper ? lower : `${lower} to ${upper}`
}

export function meaningOf({ lower, upper }: Interval): string {
  if (lower !== upper) return lower === '0' ? 'may or may not be a cause' : 'a cause, of uncertain degree'
  if (lower === '0') return 'not a cause'
  return lower === '1' ? 'decisive by itself' : `decisive together with ${counted(sizeOf(lower) - 1, 'other step')}`
}

export function shareOf(grade: Interval['lower']): number {
  return grade === '0' ? 0 : 1 / sizeOf(grade)
}

export function effectText({ actuator, state }: Effect): string {
  return `${actuator} (${brief(state)})`
}

/** A value in a few words: `set speed, speed: 2400`. */
export function brief(value: Value): string {
  const word = (each: unknown): string =>
    clipped(typeof each === 'string' ? each : JSON.stringify(each), BRIEF.characters)
  if (!isPlainObject(value)) return word(value)
  const verb = VERBS.find((name) => typeof value[name] === 'string')
  const fields = Object.entries(value).flatMap(([name, each]) => (name === verb ? [] : `${word(name)}: ${word(each)}`))
  const lead = verb ? [word(value[verb]).replaceAll('_', ' ')] : []
  return [...lead, ...fields.slice(0, BRIEF.fields), ...(fields.length > BRIEF.fields ? ['…'] : [])].join(', ')
}

export function valueText(value: Value): string {
  const flat = JSON.stringify(value)
  const text =
    flat.length < 100 || flat.length > REPORT_LIMITS.valueCharacters / 4 ? flat : JSON.stringify(value, null, 2)
  return clipped(text, REPORT_LIMITS.valueCharacters)
}
