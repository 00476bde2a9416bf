// Turns a fleet's MQTT traffic into messages: fleet control's orders and instant actions into commands, and a
// vehicle's states into receipts and reports. A packet's messages, and what the bridge learns from it, reach the
// disk together.
import { sha256Hex } from '../../../protocol/crypto/hash.js'
import type { Hex } from '../../../protocol/encoding/bytes.js'
import { readSchema } from '../../../protocol/encoding/schema.js'
import type { Value } from '../../../protocol/encoding/value.js'
import { InputError } from '../../../protocol/errors.js'
import { stakeholderOf } from '../../../protocol/record/names.js'
import type { Table } from '../../client/outbox/table.js'
import type { Outgoing } from '../../client/sending/outgoing.js'
import { decodeText } from '../../files/text.js'
import { parseWholeJson } from '../../files/whole-json.js'
import type { Attestor } from '../attest.js'
import { BRIDGE_LIMITS } from '../limits.js'
import { labelOf } from '../naming.js'
import { fitted, valueFrom } from '../payload.js'
import { type Commands, join, NO_COMMANDS } from './joins.js'
import { isOnItsOwn, motionOf } from './motion.js'
import * as packet from './packet.js'

const FLEET_CONTROL = 'fleet-control'

interface Vehicle {
  readonly commands: Commands
  readonly headers: Readonly<Partial<Record<packet.Topic, { readonly id: number; readonly digest: Hex }>>>
  /** The vehicle's own time at the first of an unbroken run of states that show a field violation. */
  readonly violatedSince: number | null
  /** The last report, if the vehicle was then driving as no order bade it: that bears on where it is next. */
  readonly lastMove: Hex | null
}

const NEW_VEHICLE: Vehicle = { commands: NO_COMMANDS, headers: {}, violatedSince: null, lastMove: null }
const LISTED_ACTIONS = 32
/** `headerId` is a uint32. */
const HEADER_IDS = 2 ** 32

/** One packet, with whom it is about. */
interface Heard {
  readonly name: string
  readonly vehicle: Vehicle
  readonly headerId: number
  readonly payload: Readonly<Record<string, Value>>
}

export class Recorder {
  private readonly vehicles: Table<Vehicle>
  private readonly control: string

  constructor(
    private readonly attestor: Attestor,
    private readonly warn: (warning: string) => void,
  ) {
    this.vehicles = attestor.client.runtime.outbox.store.table('vehicles')
    this.control = attestor.naming(FLEET_CONTROL)
  }

  /** The bridge was not listening until now, and must not seem to show that nothing was sent meanwhile. */
  resume(): void {
    const hasBegun = this.attestor.client.runtime.outbox.position.seq > 0
    if (hasBegun) this.reportGap({ type: 'not-listening' }, { ofCommands: true })
  }

  record(topicName: string, bytes: Uint8Array, isRetained = false): void {
    const about = packet.readTopic(topicName)
    // An empty packet only clears a retained one.
    if (!about || bytes.length === 0) return
    try {
      this.recordPacket(about, topicName, bytes, isRetained)
    } catch (error) {
      if (!(error instanceof InputError)) throw error
      this.warn(`${error.message}; only the packet's hash is recorded`)
      const facts = { topic: topicName, bytes: bytes.length, sha256: sha256Hex(bytes), reason: error.message }
      this.reportGap({ type: 'unreadable', ...facts }, { ofCommands: isCommand(about.topic) })
    }
  }

  private recordPacket(
    { vehicle: seen, topic }: packet.About,
    what: string,
    bytes: Uint8Array,
    isRetained: boolean,
  ): void {
    if (bytes.length > BRIDGE_LIMITS.packetBytes)
      throw new InputError('too-large', `${what}: over ${BRIDGE_LIMITS.packetBytes} bytes`)
    const message = valueFrom(parseWholeJson(decodeText(bytes, what), what, String))
    const { headerId } = readSchema(packet.headerSchema, message, what)
    const digest = sha256Hex(bytes)
    const name = this.attestor.naming(seen)
    let vehicle = this.vehicles.get(name) ?? NEW_VEHICLE
    const last = vehicle.headers[topic]
    // A retained packet comes again with each subscription.
    if (last?.digest === digest) return
    const isStale = isRetained && topic !== 'connection'
    const act = isStale ? this.retained.bind(this) : this.readerOf(topic, message, what)
    // A last will is numbered when the vehicle connects, so that topic's numbers show nothing.
    if (last && topic !== 'connection' && headerId !== (last.id + 1) % HEADER_IDS) {
      this.reportJump(what, { vehicle: name, topic, from: last.id, to: headerId })
      if (topic === 'state') vehicle = { ...vehicle, violatedSince: null }
    }
    const { payload, omitted } = fitted({ type: isStale ? 'retained' : topic, topic: what.toWellFormed(), message })
    if (omitted.length > 0) this.warn(`${what}: the message is too large for a payload; only its hash is recorded`)
    const learned = act({ name, vehicle, headerId, payload })
    const headers = { ...vehicle.headers, [topic]: { id: headerId, digest } }
    this.vehicles.remember(name, { ...vehicle, ...learned, headers }, BRIDGE_LIMITS.vehicles)
  }

  /** Checks the message now, and gives the way to record it. */
  private readerOf(topic: packet.Topic, message: Value, what: string): (heard: Heard) => Partial<Vehicle> {
    switch (topic) {
      case 'order':
        return this.order.bind(this, readSchema(packet.orderSchema, message, what))
      case 'instantActions':
        return this.actions.bind(this, readSchema(packet.instantActionsSchema, message, what))
      case 'state':
        return this.state.bind(this, readSchema(packet.stateSchema, message, what))
      case 'connection':
        return ({ name, payload }) => {
          this.send({ kind: 'report', subject: name, payload })
          return {}
        }
    }
  }

  /** It may be days old, and the bridge's signature would date it now. It is kept, as nobody's act. */
  private retained({ payload }: Heard): Partial<Vehicle> {
    this.send({ kind: 'report', payload })
    return { violatedSince: null }
  }

  private order({ orderId, orderUpdateId, edges }: packet.Order, heard: Heard): Partial<Vehicle> {
    const { commands } = heard.vehicle
    const speeds = edges.flatMap(({ released, sequenceId, maxSpeed }) =>
      released && maxSpeed !== null ? [[sequenceId, maxSpeed] as const] : [],
    )
    const limit = speeds.length > 0 && { maxSpeed: speeds.reduce((most, [, speed]) => Math.max(most, speed), 0) }
    const before = [...commands.current, ...commands.orders].findLast(
      (each) => each.orderId === orderId && each.orderUpdateId < orderUpdateId,
    )
    const id = this.command(heard, { orderId, orderUpdateId, ...limit }, before?.id)
    const order = { id, headerId: heard.headerId, orderId, orderUpdateId, speeds }
    return { commands: { ...commands, orders: [...commands.orders, order].slice(-BRIDGE_LIMITS.openCommands) } }
  }

  private actions(actions: packet.Actions, heard: Heard): Partial<Vehicle> {
    const { commands } = heard.vehicle
    const actionIds = actions.map(({ actionId }) => actionId)
    const types = [...new Set(actions.map(({ actionType }) => labelOf(actionType)))].slice(0, LISTED_ACTIONS)
    const id = this.command(heard, { actions: types, actionId: actionIds[0] ?? '' })
    const open = [...commands.actions, { id, actionIds, isAcknowledged: false }].slice(-BRIDGE_LIMITS.openCommands)
    return { commands: { ...commands, actions: open } }
  }

  private state(state: packet.State, { name, vehicle, payload }: Heard): Partial<Vehicle> {
    const { commands, acknowledged, inEffect, rejected, unseen } = join(vehicle.commands, state)
    if (unseen.length > 0) {
      this.warn(`${name} has had a command that the bridge did not hear: ${unseen[0]}`)
      this.reportGap({ type: 'unseen-command', vehicle: name, commands: unseen }, { ofCommands: true })
    }
    // No state names the one before it, nor which of several copies of an order reached the vehicle.
    const unsure = [vehicle.lastMove, ...(commands.current.length > 1 ? commands.current.map(({ id }) => id) : [])]
    const cite = (cites: readonly Hex[]): Outgoing => ({
      subject: name,
      cites,
      inferred: cites.filter((id) => unsure.includes(id)),
    })
    if (acknowledged.length > 0) this.send({ kind: 'receipt', ...cite(acknowledged) })
    if (rejected.length > 0)
      this.send({ kind: 'report', ...cite(rejected), effect: { actuator: name, state: null }, payload })

    // A time with no zone would be read in the bridge's own, but only differences count here.
    const time = Date.parse(state.timestamp)
    const violatedSince = state.fieldViolation && !Number.isNaN(time) ? (vehicle.violatedSince ?? time) : null
    const motion = motionOf(state, commands, violatedSince === null ? 0 : Math.max(0, time - violatedSince))
    const isAlarm = state.fieldViolation && vehicle.violatedSince === null
    const cites = vehicle.lastMove ? [...inEffect, vehicle.lastMove] : inEffect
    const to = isAlarm ? [this.control] : []
    const id = this.send({
      kind: 'report',
      ...cite(cites),
      to,
      effect: { actuator: name, state: motion as Value },
      payload,
    })
    // Fleet control acknowledges nothing. Only its own stakeholder may vouch that it gets what its broker carries.
    if (isAlarm && this.control.startsWith(`${stakeholderOf(this.attestor.client.name)}/`)) {
      this.send({ kind: 'receipt', subject: this.control, cites: [id], inferred: [id] })
    }
    return { commands, violatedSince, lastMove: isOnItsOwn(motion) ? id : null }
  }

  private command({ name, payload }: Heard, state: Value, cited?: Hex): Hex {
    return this.send({
      subject: this.control,
      to: [name],
      cites: cited ? [cited] : [],
      effect: { actuator: name, state },
      payload,
    })
  }

  private reportJump(what: string, jump: { vehicle: string; topic: packet.Topic; from: number; to: number }): void {
    const { topic, from, to } = jump
    const missed = to > from ? to - from - 1 : null
    this.warn(
      `${what}: headerId went from ${from} to ${to}: ${missed ? `${missed} missed` : 'its sender has restarted'}`,
    )
    this.reportGap({ type: 'header-gap', ...jump, missed }, { ofCommands: isCommand(topic) })
  }

  /** A missed command may be the very halt that a duty called for, so it leaves a real gap in the bridge's stream. */
  private reportGap(facts: Readonly<Record<string, Value>>, { ofCommands }: { ofCommands: boolean }): void {
    if (ofCommands) this.attestor.client.runtime.outbox.skipPlace()
    this.send({ kind: 'report', payload: valueFrom(facts) })
  }

  private send(message: Outgoing): Hex {
    return this.attestor.client.send({ ...message, readers: this.attestor.readers }).id
  }
}

function isCommand(topic: packet.Topic): boolean {
  return topic === 'order' || topic === 'instantActions'
}
