// An equations file as a stack, for a system whose mechanism is known and that has no simulator. A variable stands
// for the commands of the principal or the actuator that it is named after, or for the omissions under that duty.
import { sha256Hex } from '../../../protocol/crypto/hash.js'
import { compareText } from '../../../protocol/encoding/bytes.js'
import { encodeCbor } from '../../../protocol/encoding/cbor.js'
import { type Circuit, compile } from '../../causal/model/circuit.js'
import type { Gate } from '../../causal/model/gate.js'
import type { Model } from '../../causal/model/model.js'
import { readModel } from '../../causal/model/read-model.js'
import { World } from '../../causal/model/world.js'
import type { Intervention, ReplaySession, ReplayStack, Run, Scene } from './stack.js'
import { stackDigest } from './stack-digest.js'

export const EQUATIONS = 'equations'
const VERSION = 1

/** @param what names the model in errors */
export function equationsStack(json: unknown, what = `the parameters of the ${EQUATIONS} stack`): ReplayStack {
  const model = inNameOrder(readModel(json, what))
  const circuit = compile(model, what)
  return {
    name: EQUATIONS,
    digest: stackDigest(EQUATIONS, VERSION, hashOf(circuit)),
    kind: 'pinned',
    monotone: model.outcome.value && circuit.gates.every(({ inputs }) => inputs.every(({ negated }) => !negated)),
    outcome: model.outcome.variable,
    open: async (scene) => openSession(model, circuit, scene),
  }
}

/** A bundle keeps no order of keys, so none may reach the digest. */
function inNameOrder(model: Model): Model {
  const sorted = <T>(record: Readonly<Record<string, T>>): Record<string, T> =>
    Object.fromEntries(Object.entries(record).sort(([a], [b]) => compareText(a, b)))
  return { ...model, context: sorted(model.context), equations: sorted(model.equations) }
}

/** Of the gates, which are flat however deep an equation is, so that layout and ignored keys change no digest. */
function hashOf({ gates, outcome, outcomeValue }: Circuit): string {
  const described = gates.map(({ id, name, need, candidate, inputs }) => {
    return [id, name, need, candidate, inputs.map(({ from, negated }) => [from.id, negated])]
  })
  return sha256Hex(encodeCbor([described, outcome.id, outcomeValue]))
}

function openSession(model: Model, circuit: Circuit, scene: Scene): ReplaySession {
  const { bound, byActuator } = bind(circuit, scene)
  const omissions = new Set(scene.omissions.map(({ id }) => id))
  // The file describes the system, and the record says who spoke this time.
  const isSilent = ({ name }: Gate, ids: unknown): boolean =>
    name !== null &&
    !ids &&
    Object.hasOwn(model.context, name) &&
    (name.includes('/') || Object.hasOwn(scene.reporters, name))
  const start = (): World => new World(circuit.gates, (gate) => (isSilent(gate, bound.get(gate)) ? 0 : undefined))
  const ids = [...bound.values()].flat()
  return {
    interventions: Object.fromEntries(ids.map((id) => [id, omissions.has(id) ? 'reference' : 'absent'])),
    // An entry outlives its message, and with it the principal's name, but not the actuator's.
    ...(!byActuator && { unreplayable: [] }),
    run: async (intervention) => replay(start(), circuit, bound, scene, intervention),
  }
}

function bind({ variables }: Circuit, scene: Scene): { bound: Map<Gate, string[]>; byActuator: boolean } {
  const bound = new Map<Gate, string[]>()
  const add = (id: string, names: readonly (string | undefined)[]): string | undefined => {
    const name = names.find((each) => each !== undefined && variables.get(each)?.candidate)
    const gate = variables.get(name ?? '')
    if (name !== undefined && gate) bound.set(gate, [...(bound.get(gate) ?? []), id])
    return name
  }
  const namesOf = (principal: string): string[] => [principal, principal.slice(principal.indexOf('/') + 1)]
  const commands = scene.messages.filter(({ kind }) => kind === 'command')
  const actedOn = new Set(commands.flatMap(({ cites }) => cites))
  let byActuator = Object.keys(scene.reporters).some((actuator) => variables.get(actuator)?.candidate)
  for (const { id, kind, principal, content } of scene.messages) {
    if (kind === 'report' && actedOn.has(id)) add(id, namesOf(principal))
    if (kind !== 'command') continue
    const actuator = content?.effect?.actuator
    const name = add(id, [...namesOf(principal), actuator])
    byActuator ||= name !== undefined && name === actuator
  }
  for (const { id, duty } of scene.omissions) add(id, [duty])
  return { bound, byActuator }
}

function replay(
  world: World,
  { variables, outcome, outcomeValue }: Circuit,
  bound: ReadonlyMap<Gate, readonly string[]>,
  scene: Scene,
  { flipped, frozen }: Intervention,
): Run {
  const gone = new Set(flipped)
  for (const gate of frozen.flatMap((name) => variables.get(name) ?? [])) world.hold(gate)
  // A variable holds for as long as any of its messages stands.
  for (const [gate, ids] of bound) if (world.actual(gate) && ids.every((id) => gone.has(id))) world.flip(gate)
  const changed = [...variables].filter(([, gate]) => gate.candidate && world.hasMoved(gate) && !world.isForced(gate))
  const shown = scene.messages.filter(({ id }) => id === scene.outcome.id && world.value(outcome) === outcomeValue)
  return {
    observations: shown.map(({ principal, time, content }) => {
      return { principal, time, effect: content?.effect ?? null, payload: content?.payload ?? null }
    }),
    changed: changed.map(([name]) => name),
  }
}
