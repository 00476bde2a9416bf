// Law 11: the standard in force at the time governs an incident, whatever the accuser brings.
import type { RegisteredStandard, Registry } from '../../../protocol/registry/registry.js'
import type { Roster } from '../duty/breaches.js'
import type { VerdictStandard } from '../verdict.js'
import type { Duty } from './duty.js'
import { checkStandard, DEFAULT_TERMS, type Standard } from './standard.js'

export interface Governance {
  readonly epoch: number
  /** The duties that the findings are made under. */
  readonly roster: Roster
  /** Those in force, where the investigator declared others. */
  readonly displaced: Roster | null
  /** Sets the window, the margin and the outcomes, so that another standard leaves the causes as they are. */
  readonly terms: Standard
  readonly shown: VerdictStandard | null
  /** Why no finding under this roster is final. */
  readonly reservation: string | null
}

const NO_STANDARD: Standard = { name: '', text: '', ...DEFAULT_TERMS, outcomes: new Map(), duties: [] }

export function governanceAt(registry: Registry, epoch: number, declared?: Standard): Governance {
  const term = registry.standardAt(epoch)
  const standard = term && readRegistered(term.value)
  const inForce = standard ? { standard, heldIn: heldInFor(registry) } : null
  if (declared && declared.text !== standard?.text) {
    return {
      epoch,
      roster: { standard: declared, heldIn: () => true },
      displaced: inForce,
      terms: standard ?? declared,
      shown: { name: declared.name, text: declared.text, registered: null },
      reservation: `the standard ${declared.name} was declared by the investigator, and was not in force`,
    }
  }
  if (term && inForce) {
    const { id, sealedAt, endorsers } = term.since
    const shown = { name: inForce.standard.name, text: term.value.text, registered: { id, sealedAt, endorsers } }
    return { epoch, roster: inForce, displaced: null, terms: inForce.standard, shown, reservation: null }
  }
  const reservation = term
    ? `the standard in force, ${term.value.name}, has mistakes that \`audita standard check\` shows`
    : 'no standard was in force'
  const roster = { standard: NO_STANDARD, heldIn: () => true }
  return { epoch, roster, displaced: null, terms: NO_STANDARD, shown: null, reservation }
}

/** Nothing is retroactive, and registering a standard again acquits nobody: a duty held if the same one did. */
function heldInFor(registry: Registry): Roster['heldIn'] {
  const meaningOf = ({ binds, from, terms, ...duty }: Duty): string =>
    JSON.stringify([binds, from, terms, duty.type === 'conduct' && duty.kinds])
  const heldIn = (duty: Duty, epoch: number): boolean => {
    const term = registry.standardAt(epoch)
    const duties = (term && readRegistered(term.value)?.duties) ?? []
    return duties.includes(duty) || duties.map(meaningOf).includes(meaningOf(duty))
  }
  return (duty, epoch, time) => heldIn(duty, epoch) && heldIn(duty, epochAsOf(registry, epoch, time))
}

/** The latest epoch, up to this one, whose standard was already sealed at that time. */
function epochAsOf(registry: Registry, epoch: number, time: number): number {
  const since = registry.standardAt(epoch)?.since
  return since && since.sealedAt > time ? epochAsOf(registry, since.epoch, time) : epoch
}

const KEPT_STANDARDS = 16
const read = new Map<string, Standard | undefined>()

/** Undefined if it has mistakes: keepers seal a standard's text without reading it. */
function readRegistered({ text }: RegisteredStandard): Standard | undefined {
  if (read.size > KEPT_STANDARDS) read.clear()
  if (!read.has(text)) read.set(text, checkStandard(text).standard)
  return read.get(text)
}
