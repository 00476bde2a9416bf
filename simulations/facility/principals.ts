// How each kind of principal acts on what reaches it.
import type { Line } from '../transcript.js'
import { type Order, sameOrder, settingOf } from './layout.js'
import {
  type Controller,
  controllerOf,
  type Issuer,
  type Part,
  type Plan,
  type Relay,
  type Supervisor,
} from './plan.js'
import { callsForHalt } from './policy.js'
import type { World } from './world.js'

export type Utterance = Omit<Line, 'principal' | 'ms'>

export type Say = (utterance: Utterance) => Line

export interface Behaviour {
  /** Called once a tick, with what was sent to the principal in the tick before. */
  act(tick: number, inbox: readonly Line[], say: Say): void
  /** Whether it has something left to send that no message will prompt. */
  isBusy(tick: number): boolean
}

export function behaviourOf(part: Part, plan: Plan, world: World): Behaviour {
  switch (part.role) {
    case 'issuer':
      return issuer(part, plan)
    case 'relay':
      return relay(part, plan)
    case 'controller':
      return controller(part, world)
    case 'supervisor':
      return supervisor(part, plan)
  }
}

/** Of a command, or of a controller's report that an order took effect. */
export function orderIn(line: Line): Order {
  return line.effect?.state as Order
}

function command(to: readonly string[], actuator: string, order: Order, cites: readonly Line[] = []): Utterance {
  return { kind: 'command', to, cites, effect: { actuator, state: order } }
}

function issuer({ orders, copies, reply }: Issuer, plan: Plan): Behaviour {
  const recipients = (actuator: string, to = controllerOf(plan, actuator)): string[] => (copies ? [to, copies] : [to])
  return {
    act(tick, inbox, say) {
      for (const each of orders) {
        if (each.tick === tick) say(command(recipients(each.actuator, each.to), each.actuator, each.order))
      }
      if (reply && inbox.length > 0)
        say(command(recipients(reply.actuator, reply.to), reply.actuator, reply.order, inbox))
    },
    isBusy: (tick) => orders.some((each) => each.tick >= tick),
  }
}

function relay({ to, waitsFor, needs, discards = [], distorts }: Relay, plan: Plan): Behaviour {
  let held: Line[] = []
  let isHalted = false
  return {
    act(_tick, inbox, say) {
      isHalted ||= inbox.some((line) => orderIn(line).op === 'halt')
      held.push(...inbox)
      if (isHalted || held.length < waitsFor) return
      const cites = held.filter(({ principal }) => !discards.includes(principal))
      held = []
      const [first] = cites
      if (!first?.effect) return
      const { actuator } = first.effect
      say({ ...command([to ?? controllerOf(plan, actuator)], actuator, distorts ?? orderIn(first), cites), needs })
    },
    isBusy: () => false,
  }
}

function controller({ actuator, locksOut = [] }: Controller, world: World): Behaviour {
  /** By setting: the commands that each ask for its present value. */
  const standing = new Map<string, Line[]>()
  const report = (state: Order | null, cites: readonly Line[]): Utterance => {
    return { kind: 'report', cites, needs: 'any', effect: { actuator, state } }
  }
  return {
    act(_tick, inbox, say) {
      const refused: Line[] = []
      const taken: Line[][] = []
      for (const line of inbox) {
        const order = orderIn(line)
        if (locksOut.includes(line.principal) || !world.apply(actuator, order)) {
          refused.push(line)
          continue
        }
        if (order.op === 'halt') standing.clear()
        const before = (standing.get(settingOf(order)) ?? []).filter((each) => sameOrder(orderIn(each), order))
        const group = [...before, line]
        standing.set(settingOf(order), group)
        // Commands that ask for the same thing in one tick get one report.
        if (taken.at(-1)?.[0] === group[0]) taken.pop()
        taken.push(group)
      }
      for (const group of taken) say(report(orderIn(group[0] as Line), group))
      if (refused.length > 0) say(report(null, refused))
    },
    isBusy: () => false,
  }
}

function supervisor({ reaction, onAlarm }: Supervisor, plan: Plan): Behaviour {
  const due: { tick: number; utterance: Utterance }[] = []
  let task: Line | undefined
  const order = (actuator: string, what: Order, cites: readonly Line[]): Utterance => {
    return command([controllerOf(plan, actuator)], actuator, what, cites)
  }
  return {
    act(tick, inbox, say) {
      for (const line of inbox) {
        const { event, target } = (line.effect?.state ?? {}) as { event?: string; target: string }
        if (line.kind === 'command') task = line
        if (callsForHalt(event) && reaction !== null) {
          due.push({ tick: tick + reaction, utterance: order(target, { op: 'halt', lock: true }, [line]) })
        }
        if (event !== 'alarm' || !onAlarm) continue
        const { halts, lock, resumeAfter } = onAlarm
        const halt = say(order(halts, { op: 'halt', lock }, [line]))
        if (task && resumeAfter)
          due.push({ tick: tick + resumeAfter, utterance: order(halts, orderIn(task), [halt, task]) })
      }
      for (const each of due) if (each.tick === tick) say(each.utterance)
    },
    isBusy: (tick) => due.some((each) => each.tick >= tick),
  }
}
