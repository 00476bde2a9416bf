// The paper's degraded variant, for a static trace that cannot be replayed: structure and duties alone. It knows no
// agent by name. It certifies nothing, and what it gives is a guess.
import type { Chat } from '../chat.js'
import { allAtOnce, type Step, type Trace } from './judges.js'

export interface LinkedStep extends Step {
  /** Whom it hands work to. */
  readonly to: readonly string[]
  /** The places of the steps that it acts on. */
  readonly cites: readonly number[]
}

export interface LinkedTrace extends Trace {
  readonly steps: readonly LinkedStep[]
}

export type Role = 'requester' | 'coordinator' | 'executor' | 'worker'

export interface Breach {
  readonly step: number
  readonly duty: string
}

const CODE = /```/
const FAILURE = /Traceback \(most recent call last\)|\bexit ?code:? *[1-9]|\b[A-Z]\w*(Error|Exception):/
const INVENTION =
  /\b(hypothetical(ly)?|simulated?|placeholder|let's assume|we('ll| will| can) assume|for the sake of)\b/i

/** The earliest breach by a worker. Without one, the first step of the worker that did most of the work. */
export function attributeByStructure(trace: LinkedTrace): number | null {
  const roles = rolesIn(trace)
  const [breach] = breachesIn(trace, roles)
  if (breach) return breach.step
  const worked = trace.steps.filter(({ agent }) => roles.get(agent) === 'worker')
  const turns = worked.map(({ agent }) => worked.filter((step) => step.agent === agent).length)
  const busiest = worked[turns.indexOf(Math.max(...turns))]
  return busiest ? trace.steps.indexOf(busiest) : null
}

/** The model is given the roles and breaches that the rules found, and chooses. */
export function attributeWithModel(trace: LinkedTrace, chat: Chat): Promise<number | null> {
  const roles = rolesIn(trace)
  const facts = [
    ...[...roles].map(([agent, role]) => `${agent} is a ${role}.`),
    ...breachesIn(trace, roles).map(({ step, duty }) => `Step ${step} may breach the duty to ${duty}.`),
    'Blame the step where the error arose, and not one that only passed it on or carried it out.',
  ]
  return allAtOnce(trace, chat, `${facts.join('\n')}\n\n`)
}

/** Requesters, coordinators and executors are conduits: they set the task, hand it on, or run another's code. */
export function rolesIn({ task, steps }: LinkedTrace): Map<string, Role> {
  const roleOf = (agent: string): Role => {
    const own = steps.filter((step) => step.agent === agent)
    if (own.every(({ text }) => text.trim() === task.trim())) return 'requester'
    if (own.some(({ to }) => to.length > 0)) return 'coordinator'
    const runsCode = ({ text, cites }: LinkedStep): boolean =>
      !CODE.test(text) && cites.some((i) => CODE.test(steps[i]?.text ?? ''))
    const isTerse = own.every(({ text }) => !CODE.test(text))
    return isTerse && 2 * own.filter(runsCode).length > own.length ? 'executor' : 'worker'
  }
  return new Map([...new Set(steps.map(({ agent }) => agent))].map((agent) => [agent, roleOf(agent)]))
}

export function breachesIn({ steps }: LinkedTrace, roles: ReadonlyMap<string, Role>): Breach[] {
  return steps.flatMap(({ agent, text }, step): Breach[] => {
    if (roles.get(agent) !== 'worker') return []
    const failed = steps.some(
      (later) => later.agent !== agent && later.cites.includes(step) && FAILURE.test(later.text),
    )
    if (CODE.test(text) && failed) return [{ step, duty: 'hand on code that runs' }]
    return INVENTION.test(text) ? [{ step, duty: 'work from real data' }] : []
  })
}
