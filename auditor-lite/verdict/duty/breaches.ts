// Asks each duty of each principal that it binds.
import type { Dossier } from '../../record/evidence/evidence.js'
import type { Wants } from '../../record/evidence/gather.js'
import type { SealedEntry } from '../../record/sealed-record.js'
import type { Omission } from '../../replay/attribution.js'
import { type Duty, isNamedBy } from '../standard/duty.js'
import type { Standard } from '../standard/standard.js'
import { type Conduct, Streams } from './conduct.js'
import { looksBack, ruleOnConduct } from './conduct-duty.js'
import { openFor, ruleOnResponses } from './response-duty.js'
import { doubted, type Ruling, sortedOnce } from './ruling.js'

export interface Assessment {
  readonly conduct: Conduct
  readonly duties: readonly { readonly duty: Duty; readonly rulings: readonly Ruling[] }[]
}

export interface Breaches {
  /** By principal, sorted. */
  readonly assessments: ReadonlyMap<string, Assessment>
  readonly omissions: readonly Omission[]
  readonly wants: Wants
}

/** The duties to ask, and whether each already held in an epoch, and at a time up to its seal. */
export interface Roster {
  readonly standard: Standard
  heldIn(duty: Duty, epoch: number, time: number): boolean
}

export function findBreaches(dossier: Dossier, roster: Roster): Breaches {
  const wanted = new Set<SealedEntry>()
  const near = new Streams(dossier, dossier.surroundings, wanted)
  const far =
    dossier.aftermath && new Streams(dossier, new Map([...dossier.aftermath, ...dossier.surroundings]), wanted)
  let wantsAftermath = false
  const assessments = new Map<string, Assessment>()
  for (const principal of principalsOf(near, roster.standard)) {
    let assessment = assess(near.conductOf(principal), roster)
    // Only its own open stream takes a principal's window further, so nobody else's silence moves its finding.
    if (isOpen(assessment)) {
      if (far) assessment = assess(far.conductOf(principal), roster)
      else wantsAftermath = true
    }
    assessments.set(principal, assessment)
  }
  const omissions = [...assessments.values()].flatMap(rulingsOf).flatMap(({ omission }) => omission ?? [])
  return { assessments, omissions, wants: { bodies: [...wanted], aftermath: wantsAftermath } }
}

export function rulingsOf({ duties }: Assessment): Ruling[] {
  return duties.flatMap(({ rulings }) => rulings)
}

/** How long before the window the duties may need to look. */
export function lookBackOf(standard: Standard): number {
  // Beyond the time that a duty stays open, a second look-back finds the stream's message before the trigger.
  const spans = standard.duties.map((duty) => {
    if (duty.type === 'response') return openFor(duty, standard) + standard.lookBack
    return looksBack(duty) ? standard.lookBack : 0
  })
  const longest = Math.max(0, ...spans)
  return longest > 0 ? longest + standard.lateness : 0
}

/** Every enrolled principal, whoever else has conduct in the incident, and whom a duty binds by name to respond. */
function principalsOf(streams: Streams, { duties }: Standard): string[] {
  const { registry, epoch } = streams.dossier
  const enrolled = [...registry.members.allAt(epoch)].filter(([, { value }]) => value.role === 'principal')
  const active = streams.principals.filter((name) => {
    const conduct = streams.conductOf(name)
    return conduct.own.some((entry) => entry.kind !== 'heartbeat' && conduct.isInIncident(entry))
  })
  // Behind a bridge, one that ignores all that it is sent leaves no other trace.
  const silent = duties
    .flatMap(({ type, binds }) => (type === 'response' ? binds : []))
    .filter((name) => !name.endsWith('*') && streams.conductOf(name).unacknowledged.length > 0)
  return sortedOnce([...enrolled.map(([name]) => name), ...active, ...silent])
}

function assess(conduct: Conduct, { standard, heldIn }: Roster): Assessment {
  const duties = standard.duties
    .filter(({ binds }) => isNamedBy(binds, conduct.principal))
    .map((duty) => {
      const rulings =
        duty.type === 'conduct' ? ruleOnConduct(duty, conduct, standard) : ruleOnResponses(duty, conduct, standard)
      const heldFor = (entry: SealedEntry): boolean =>
        heldIn(duty, entry.epoch, entry.time) || heldIn(duty, entry.epoch, conduct.signedNoSoonerThan(entry))
      const isRetroactive = ({ status, entry }: Ruling): boolean =>
        status === 'breached' && entry !== undefined && !heldFor(entry)
      return { duty, rulings: rulings.map((ruling) => (isRetroactive(ruling) ? unbound(ruling) : ruling)) }
    })
  return { conduct, duties }
}

function unbound({ id, entry, omission }: Ruling): Ruling {
  const result = doubted(
    'unbound',
    'the message was signed or sealed before this duty took force',
    entry ? [entry] : [],
  )
  return { id, ...result, ...(omission && { omission: { ...omission, proved: false } }) }
}

/** Whether messages sealed after the window could still settle a duty. */
function isOpen(assessment: Assessment): boolean {
  const { conduct, duties } = assessment
  const fellSilent = conduct.own.every(({ time }) => time <= conduct.dossier.outcome.time)
  if (fellSilent && duties.some(({ duty }) => duty.type === 'response')) return true
  return rulingsOf(assessment).some(
    (each) => each.status === 'not-evaluable' && ['silent', 'gap'].includes(each.doubt.cause),
  )
}
