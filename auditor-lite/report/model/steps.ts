// The incident as steps: each message and each omission, with what the verdict made of it and how much it matters.
import { FORKED } from '../../record/tree/fork.js'
import { REPORT_LIMITS } from '../limits.js'
import { facilityWords } from './facility-words.js'
import type { Exhibit, Sheet } from './sheet.js'
import { brief, clipped, effectText, inSentence, spanOf } from './wording.js'

export type Standing = 'certified' | 'suspect' | 'missing' | 'sealed' | 'proved' | 'unproved'
export type Role = 'harm' | 'cause' | 'open' | 'gated' | 'none'

export interface Step {
  readonly id: string
  /** Its place on the page. */
  readonly anchor: string
  readonly name: string
  readonly kind: Exhibit['entry']['kind'] | 'omission'
  readonly principal: string
  readonly time: number
  /** For an omission: when its wait began. */
  readonly since: number | null
  /** What the principal did, as the rest of a sentence. */
  readonly deed: string
  readonly standing: Standing
  readonly role: Role
  readonly breaches: boolean
  readonly hasSuspectCopy: boolean
  /** The ids of the steps that it cites. */
  readonly after: readonly string[]
  /** From 0, for the harm; see `WEIGHT`. */
  readonly weight: number
}

export const WEIGHT = { harm: 0, breach: 1, trigger: 2, cause: 3, doubt: 4, witness: 5, routine: 6 } as const

const ROLES: Readonly<Record<Role, string | null>> = {
  harm: 'the harm',
  cause: 'cause',
  open: 'may be a cause',
  gated: 'gated out',
  none: null,
}

/** In order of claimed time. */
export function stepsOf(sheet: Sheet): Step[] {
  const { verdict, findings, alleged, exhibits } = sheet
  const breaches = verdict.principals.flatMap((each) => each.breaches)
  const breaching = new Set(breaches.map(({ id }) => id))
  const witnesses = new Set(breaches.flatMap((each) => each.witnesses))
  const triggers = new Set(sheet.omissions.map(({ trigger }) => trigger))
  const doubted = new Set([...findings.suspect, ...alleged].map(({ id }) => id))
  const ids = new Map([...exhibits.values()].map(({ entry }) => [entry.index, entry.id]))
  const weigh = (step: Told): Step => {
    const { id, standing } = step
    const role = roleOf(sheet, id)
    const reasons = [
      role === 'harm' && WEIGHT.harm,
      breaching.has(id) && WEIGHT.breach,
      triggers.has(id) && WEIGHT.trigger,
      role === 'cause' && WEIGHT.cause,
      (role === 'open' || standing === 'missing' || standing === 'suspect') && WEIGHT.doubt,
      (witnesses.has(id) || step.kind === 'command') && WEIGHT.witness,
    ]
    const weight = reasons.find((each) => each !== false) ?? WEIGHT.routine
    const hasSuspectCopy = standing === 'certified' && doubted.has(id)
    return { ...step, role, breaches: breaching.has(id), hasSuspectCopy, weight }
  }
  const told = [...[...exhibits.values()].map((each) => messageStep(each, sheet, ids)), ...omissionSteps(sheet)]
  const steps = told.map(weigh).sort((a, b) => a.time - b.time)
  return weightiest(steps, REPORT_LIMITS.messages)
}

/** So many of the steps that matter most, in the order given. Among equals, every principal's last comes first. */
export function weightiest(steps: readonly Step[], count: number): Step[] {
  const counts = new Map<string, number>()
  const turns = steps.toReversed().map((step) => {
    const key = `${step.weight} ${step.principal}`
    const turn = counts.get(key) ?? 0
    counts.set(key, turn + 1)
    return { step, turn }
  })
  turns.sort((a, b) => a.step.weight - b.step.weight || a.turn - b.turn)
  const kept = new Set(turns.slice(0, count).map(({ step }) => step))
  return steps.filter((step) => kept.has(step))
}

export function marksOf({ standing, role, breaches, hasSuspectCopy }: Step): string[] {
  return [standing, hasSuspectCopy && 'suspect copy', ROLES[role], breaches && 'breach'].filter(
    (mark) => typeof mark === 'string',
  )
}

type Told = Omit<Step, 'role' | 'breaches' | 'hasSuspectCopy' | 'weight'>

function roleOf({ verdict, variables }: Sheet, id: string): Role {
  const variable = variables.get(id)
  if (id === verdict.harm.report) return 'harm'
  if (!variable) return 'none'
  if (variable.upper !== '0') return variable.lower === '0' ? 'open' : 'cause'
  return variable.gate.result === 'no-path' || variable.gate.result === 'effect-never-arrived' ? 'gated' : 'none'
}

function messageStep(exhibit: Exhibit, sheet: Sheet, ids: ReadonlyMap<number, string>): Told {
  const { entry, principal, item } = exhibit
  const { id, index, kind, time } = entry
  const isForked = sheet.findings.suspect.some((each) => each.id === id && each.reason === FORKED)
  const after = entry.cites.flatMap((cited) => ids.get(cited) ?? [])
  const standing = isForked ? 'suspect' : (item?.state ?? 'sealed')
  const sources = [...new Set(after.map((cited) => sheet.exhibits.get(cited)?.principal ?? ''))]
  const custody = entry.author === principal ? '' : `, according to ${entry.author}`
  const deed = deedOf(exhibit, sources, sheet.verdict.stack?.name === 'facility') + custody
  return {
    id,
    anchor: `m${index}`,
    name: `message ${index}`,
    kind,
    principal,
    time,
    since: null,
    deed,
    standing,
    after,
  }
}

function deedOf({ entry: { kind, to }, item }: Exhibit, sources: readonly string[], isFacility: boolean): string {
  const recipients = to.length > 0 ? ` to ${inSentence(to, 3)}` : ''
  if (item?.state === 'missing') return `sent a ${kind}${recipients}, whose content is missing`
  if (kind === 'heartbeat') return 'signed a heartbeat, which shows that its record has no gap'
  if (kind === 'receipt')
    return `acknowledged ${sources.length > 0 ? `what ${inSentence(sources, 3)} sent` : 'a message'}`
  if (!item) return `sent a ${kind}${recipients}`
  const { effect } = item.message
  if (effect) {
    const words = isFacility ? facilityWords(kind, effect) : undefined
    if (kind === 'command') return words ? `ordered ${words}` : `sent a command${recipients} for ${effectText(effect)}`
    if (effect.state === null) return `reported${recipients} that an order to ${effect.actuator} took no effect`
    return `reported${recipients} ${words ?? `on ${effectText(effect)}`}`
  }
  return `sent a ${kind}${recipients}${item.payload === null ? '' : ` (${clipped(brief(item.payload), 120)})`}`
}

function omissionSteps({ omissions, exhibits }: Sheet): Told[] {
  return omissions.map(({ id, principal, duty, trigger, deadline, proved }, i): Told => {
    const cause = exhibits.get(trigger)?.entry
    const heard = [...exhibits.values()].find(
      (each) => each.principal === principal && cause && each.entry.cites.includes(cause.index),
    )?.entry
    const since = Math.min(deadline, (heard ?? cause)?.time ?? deadline)
    const wait = heard && since < deadline ? ` in the ${spanOf(deadline - since)} that it had` : ''
    const deed = proved
      ? `did not send what its “${duty}” duty called for${wait}`
      : `may or may not have met its “${duty}” duty: the record does not show`
    const standing = proved ? 'proved' : 'unproved'
    const name = `${proved ? 'omission' : 'possible omission'} ${i + 1}`
    return {
      id,
      anchor: `o${i + 1}`,
      name,
      kind: 'omission',
      principal,
      time: deadline,
      since,
      deed,
      standing,
      after: [trigger],
    }
  })
}
