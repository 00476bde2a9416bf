// The verdict in a minute. It names nobody as culpable whose finding is only provisional.
import type { EquivocationFinding } from '../../record/sealed-record.js'
import type { Finding, PrincipalVerdict, Verdict } from '../../verdict/verdict.js'
import { REPORT_LIMITS } from '../limits.js'
import { counted } from '../words.js'
import type { Sheet } from './sheet.js'
import { type Step, WEIGHT, weightiest } from './steps.js'
import { FINDINGS, inSentence, sentence, severityText, shareOf } from './wording.js'

export interface Group {
  readonly finding: Finding
  readonly lines: readonly { readonly names: readonly string[]; readonly text: string }[]
}

/** A duty that its standard does not put in words has its condition for a text. The summary then gives its name. */
const EXPRESSION = /[=!<>]=|&&|\|\||\b(message|trigger|inputs)\.\w/

const CONTRADICTIONS: Readonly<Record<EquivocationFinding['kind'], string>> = {
  roots: 'signed two conflicting versions of the record',
  trees: 'signed two conflicting versions of the record',
  ballots: 'signed two conflicting votes on the record',
  messages: 'signed two different messages under one number',
}

const ORDER = Object.keys(FINDINGS) as Finding[]

export function ranked({ principals }: Verdict): PrincipalVerdict[] {
  const rank = ({ finding }: PrincipalVerdict): number => ORDER.indexOf(finding)
  return principals.toSorted((a, b) => rank(a) - rank(b) || shareOf(b.upper) - shareOf(a.upper))
}

export function headlineOf({ principals }: Verdict): string {
  const found = (finding: Finding): string[] =>
    principals.flatMap((each) => (each.finding === finding ? each.name : []))
  const [culpable, open] = [found('culpable'), found('undetermined').length]
  if (culpable.length === 0) {
    if (principals.some(({ provisional }) => provisional)) return 'No fault is established: this verdict is provisional'
    return open > 0 ? 'No fault is established, and the evidence leaves it open' : 'Nobody is found culpable'
  }
  const who = culpable.length > 3 ? `${culpable.length} parties` : inSentence(culpable)
  const rest = open > 0 ? `; ${counted(open, 'finding remains', 'findings remain')} open` : ''
  return `${who} ${culpable.length === 1 ? 'is' : 'are'} culpable${rest}`
}

export function harmOf({ case: incident, harm }: Verdict): string {
  const name = incident.outcome.name?.replaceAll('-', ' ') ?? `${harm.kind} incident`
  return sentence(name).slice(0, -1) + (harm.severity ? `, severity ${severityText(harm)}` : '')
}

export function storyOf(steps: readonly Step[]): { told: Step[]; untold: number } {
  const telling = steps.filter(({ weight, kind }) => weight <= WEIGHT.witness && kind !== 'heartbeat')
  const told = weightiest(telling, REPORT_LIMITS.storySteps)
  return { told, untold: telling.length - told.length }
}

/** Principals of whom the same is said share a line. */
export function groupsOf(verdict: Verdict): Group[] {
  return ORDER.flatMap((finding) => {
    const lines = new Map<string, string[]>()
    for (const each of verdict.principals.filter((principal) => principal.finding === finding)) {
      const text = whyOf(each)
      lines.set(text, [...(lines.get(text) ?? []), each.name])
    }
    return lines.size > 0 ? { finding, lines: [...lines].map(([text, names]) => ({ names, text })) } : []
  })
}

export function whyOf({ finding, provisional, reason, duties, breaches, flags }: PrincipalVerdict): string {
  const quoted = (which: typeof breaches): string =>
    duties
      .flatMap(({ duty, text }) =>
        which.some((each) => each.duty === duty) ? `“${EXPRESSION.test(text) ? duty : text}”` : [],
      )
      .join(' ')
  if (provisional && provisional.finding !== 'undetermined') {
    return `Provisionally ${FINDINGS[provisional.finding].title.toLowerCase()}. That is not a finding, for the reasons below.`
  }
  const causal = breaches.filter(({ lower }) => lower !== '0')
  const framing = flags.includes('framed') ? ' Others’ departures from their plans made it pivotal.' : ''
  switch (finding) {
    case 'culpable':
      return `A cause of the harm, by breaching the duty ${quoted(causal.length > 0 ? causal : breaches)}`
    case 'breach-only':
      return `Did not cause the harm, but breached the duty ${quoted(breaches)}`
    case 'involved': {
      const part = flags.includes('conduit')
        ? 'Only passed on what it was given, which breached no duty.'
        : 'A cause of the harm, by conduct that breached no duty.'
      const beside = breaches.length > 0 ? ` Apart from that, breached ${quoted(breaches)}` : ''
      return `${part}${framing}${beside}`
    }
    case 'cleared':
      return 'Did not cause the harm, and breached no duty.'
    case 'undetermined':
      return reason
  }
}

/** What the record proves beside the findings. */
export function remarksOf({ verdict, findings }: Sheet): string[] {
  const { certificates } = verdict
  const victims = inSentence([...new Set(certificates.map(({ victim }) => victim))])
  const framers = certificates.flatMap(({ framers }) =>
    framers.flatMap((each) => (each.culpable ? each.principal : [])),
  )
  const fault =
    framers.length > 0
      ? `That of ${inSentence([...new Set(framers)])} breached a duty.`
      : 'None is shown to breach a duty.'
  const shift = `Others’ departures from their registered policies are what made ${victims} pivotal. ${fault}`
  return [
    ...findings.equivocations.map(
      ({ kind, signers }) => `${inSentence(signers)} ${CONTRADICTIONS[kind]}. The proof is in the evidence.`,
    ),
    ...(victims ? [shift] : []),
  ]
}

/** What the evidence leaves open. */
export function cautionsOf({ verdict }: Sheet): string[] {
  const { principals, certification, missing, window, harm } = verdict
  const names = (test: (each: PrincipalVerdict) => boolean): string =>
    inSentence(principals.filter(test).map(({ name }) => name))
  const ranged = names(({ lower, upper }) => lower !== upper)
  const unjudged = names(({ duties }) => duties.some(({ status }) => status === 'not-evaluable'))
  const selfCleared = names(({ flags }) => flags.includes('own-reporters'))
  const authors = inSentence([...new Set(missing.map(({ author }) => author))])
  const reservations = [...new Set(principals.flatMap(({ provisional }) => provisional?.reasons ?? []))]
  const reservation = (reason: string): string => {
    const applies = ({ provisional }: PrincipalVerdict): boolean => provisional?.reasons.includes(reason) ?? false
    return sentence(
      `${principals.every(applies) ? 'Every finding is provisional' : `Provisional for ${names(applies)}`}: ${reason}`,
    )
  }
  const isBlameless = principals.every(({ upper }) => upper === '0')
  return [
    certification.mismatch !== null && 'The replay does not match the record, so no cause is certified.',
    ...reservations.slice(0, REPORT_LIMITS.named).map(reservation),
    missing.some(({ cause }) => cause === 'forked') &&
      'The keepers sealed two histories. What only one of them holds counts as missing.',
    missing.length > 0 &&
      `${counted(missing.length, 'sealed message is', 'sealed messages are')} missing, signed by ${authors}. That does not show who lost or removed anything.`,
    ranged && `The degree of responsibility is known only as a range for ${ranged}.`,
    unjudged && `A duty could not be judged for ${unjudged}.`,
    selfCleared && `An order by ${selfCleared} is ruled out only on the word of its own side’s reporters.`,
    !certification.exact &&
      certification.basis !== 'none' &&
      'The search for causes was not finished, so a range may be wider than need be.',
    isBlameless && 'No recorded order or omission caused the harm.',
    harm.declaredBy === 'case' &&
      'What counts as the harm was defined by whoever brought the case, and not by the standard.',
    !window.closed && 'The record was read soon after the harm, so it may since have gained messages about it.',
  ].filter((caution): caution is string => Boolean(caution))
}

export function reproduceCommand({ stackFlag }: Sheet): string {
  return `audita replay incident.audita --network network.json${stackFlag ? ` ${stackFlag}` : ''}`
}
