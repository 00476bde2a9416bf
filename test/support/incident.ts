// Small hand-made incidents on a real sealed log. Times are milliseconds from the incident's start.
import { stringify } from 'yaml'
import { absentMessages } from '../../auditor-lite/replay/stack/absence.js'
import type { ReplayStack } from '../../auditor-lite/replay/stack/stack.js'
import { stackDigest } from '../../auditor-lite/replay/stack/stack-digest.js'
import { type AuditOptions, auditSources } from '../../auditor-lite/verdict/bundle/bundled.js'
import type { Case } from '../../auditor-lite/verdict/case/case.js'
import type { PrincipalVerdict, Verdict } from '../../auditor-lite/verdict/verdict.js'
import type { Value } from '../../protocol/encoding/value.js'
import { stakeholderOf } from '../../protocol/record/names.js'
import type { Draft } from '../../protocol/record/stream.js'
import { LATEST } from '../../protocol/registry/history.js'
import type { Change } from '../../protocol/registry/motion.js'
import { MemoryLog } from '../../simulations/memory-log.js'

export const MONITOR = 'insurer/monitor'
export const SENSOR = 'operator/sensor'
export const SUPERVISOR = 'operator/supervisor'
export const A = 'vendor-a/planner'
export const B = 'vendor-b/planner'

export const SPEED = { name: 'speed', binds: ['*'], use: 'speed-envelope', with: { field: 'state.speed', max: 1.5 } }
export const HALT = {
  name: 'halt',
  binds: [SUPERVISOR],
  from: [SENSOR],
  use: 'halt-within',
  with: { trigger: 'has(trigger.payload.person)', halt: 'has(message.state.halt)', within: '500ms' },
}
export const CASE: Case = {
  format: 'audita-case/1',
  outcome: {
    kind: 'safety',
    predicate: 'report.payload.gap < 0.5',
    severity: { of: 'report.payload.joules', unit: 'J' },
  },
  stack: { name: 'citations' },
}

/** A world that does just what the citations say, and in which any dutiful message averts the harm. */
export const citationStack: ReplayStack = {
  name: 'citations',
  digest: stackDigest('citations', 1, null),
  kind: 'pinned',
  monotone: true,
  async open({ messages, omissions, outcome }) {
    const harm = messages.find(({ id }) => id === outcome.id)
    const commands = messages.filter(({ kind }) => kind === 'command')
    return {
      interventions: Object.fromEntries([
        ...commands.map(({ id }) => [id, 'absent']),
        ...omissions.map(({ id }) => [id, 'reference']),
      ]),
      deviations: [],
      unreplayable: [],
      async run({ flipped, frozen }) {
        const isAverted =
          omissions.some(({ id }) => flipped.includes(id)) || absentMessages(messages, flipped, frozen).has(outcome.id)
        if (isAverted || !harm?.content) return { observations: [] }
        const { effect, payload } = harm.content
        return { observations: [{ principal: harm.principal, time: harm.time, effect, payload }] }
      },
      async close() {},
    }
  },
}

export function standardOf(duties: readonly object[], terms: object = {}) {
  return stringify({ format: 'audita-standard/1', name: 'test', 'look-back': '10s', lateness: '2s', duties, ...terms })
}

interface Setting {
  /** Null registers no standard. */
  duties?: readonly object[] | null
  terms?: object
  principals?: readonly string[]
  bridges?: readonly string[]
  changes?: readonly Change[]
}

export class Incident {
  readonly log = new MemoryLog()
  readonly start: number

  constructor({ duties = [SPEED], terms, principals = [A, B], bridges = [], changes = [] }: Setting = {}) {
    const { log } = this
    for (const name of [MONITOR, ...principals, ...bridges]) {
      const role = bridges.includes(name) ? 'bridge' : 'principal'
      log.enact(stakeholderOf(name), [
        { type: 'enrol', name, key: log.identity(name).signer.publicKey, role },
        { type: 'mandate', name, text: 'work' },
      ])
    }
    log.enact('insurer', [
      { type: 'reporters', actuator: 'floor', names: [MONITOR] },
      { type: 'stack', name: citationStack.name, digest: citationStack.digest },
      ...(duties ? [{ type: 'standard', name: 'test', text: standardOf(duties, terms) } as const] : []),
      ...changes,
    ])
    log.seal()
    this.start = log.time + 1
  }

  /** Seals what is waiting, if the time has come: an epoch to the second. */
  at(time: number) {
    while (this.start + time > this.log.time + 1_000) this.log.seal(this.log.time + 1_000)
    return this.start + time
  }

  send(author: string, time: number, draft: Draft) {
    const mandate = this.log.registry.mandates.at(author, LATEST)?.since.id as string
    const cites = draft.kind === 'command' && !draft.cites?.length ? [mandate] : (draft.cites ?? [])
    return this.log.send(author, { ...draft, cites }, this.at(time))
  }

  command(author: string, time: number, state: Value, more: Partial<Draft> = {}) {
    return this.send(author, time, { kind: 'command', effect: { actuator: 'unit', state }, ...more })
  }

  report(author: string, time: number, payload: Value, more: Partial<Draft> = {}) {
    return this.send(author, time, { kind: 'report', payload, ...more })
  }

  acknowledge(author: string, time: number, ...cites: string[]) {
    return this.send(author, time, { kind: 'receipt', cites })
  }

  heartbeat(author: string, time: number) {
    return this.send(author, time, { kind: 'heartbeat' })
  }

  harm(time: number, cites: string[], more: Partial<Draft> = {}) {
    return this.report(MONITOR, time, { gap: 0.2, joules: 400 }, { cites, ...more })
  }

  delete(...ids: string[]) {
    for (const id of ids) this.log.bodies.delete(this.log.indexOf(id) as number)
  }

  /** Seals all that was sent, and idles past the window's end. */
  close() {
    for (let i = 0; i < 4; i++) this.log.seal(this.log.time + 1_000)
    return this
  }

  async audit(incident: Case = CASE, stack: ReplayStack | null = citationStack, options: AuditOptions = {}) {
    return (await auditSources(this.log.network, [this.log], incident, stack, options)).verdict
  }

  /** Closes the record, audits it, and gives one principal's part of the verdict. */
  async judge(name: string) {
    return of(await this.close().audit(), name)
  }
}

export function of(verdict: Verdict, name: string) {
  const found = verdict.principals.find((each) => each.name === name)
  if (!found) throw new Error(`the verdict has no ${name}`)
  return found
}

/** A principal as one line of a table: finding, interval, flags, breached duties. */
export function row({ finding, lower, upper, flags, breaches }: PrincipalVerdict) {
  const grade = lower === upper ? lower : `${lower}..${upper}`
  return [finding, grade, ...flags, ...breaches.map(({ duty }) => `breach:${duty}`)].join(' ')
}

export function rows(verdict: Verdict) {
  return Object.fromEntries(
    verdict.principals.filter(({ name }) => name !== MONITOR).map((each) => [each.name, row(each)]),
  )
}

/** Two planners each break the speed duty, and either would have sufficed. */
export function redundancy(setting: Setting = {}) {
  const incident = new Incident(setting)
  const first = incident.command(A, 100, { speed: 2 })
  const second = incident.command(B, 200, { speed: 3 })
  const harm = incident.harm(1_500, [first, second], { needs: 'any' })
  return { incident, first, second, harm }
}

/** A compliant command stands, and the supervisor has acknowledged at 1100 that a person is in the way. */
export function warned(setting: Setting = {}) {
  const incident = new Incident({ duties: [SPEED, HALT], principals: [A, B, SENSOR, SUPERVISOR], ...setting })
  const motion = incident.command(A, 100, { speed: 1 })
  const trigger = incident.report(SENSOR, 1_000, { person: true }, { to: [SUPERVISOR] })
  const receipt = incident.acknowledge(SUPERVISOR, 1_100, trigger)
  return { incident, motion, trigger, receipt }
}
