// An MQTT broker on loopback, and VDA 5050 packets of our own making.
import { once } from 'node:events'
import { createServer } from 'node:net'
import { Aedes } from 'aedes'
import { onTestFinished } from 'vitest'

export async function startBroker() {
  const broker = await Aedes.createBroker()
  const server = createServer(broker.handle).listen(0, '127.0.0.1')
  await once(server, 'listening')
  onTestFinished(() => {
    broker.close()
    server.close()
  })
  const publish = (topic: string, payload: string | Buffer, retain = false) =>
    new Promise((done) => broker.publish({ topic, payload, qos: 0, retain } as never, done))
  return { broker, publish, url: `mqtt://127.0.0.1:${(server.address() as { port: number }).port}` }
}

/** One vehicle on a straight aisle with a node every 10 m. Each method gives a packet's topic and bytes. */
export class Packets {
  readonly headers = { order: 0, instantActions: 0, state: 0 }

  constructor(private readonly version: 2 | 3) {}

  order(orderId: string, speed: number, orderUpdateId = 0) {
    const first = 2 * orderUpdateId
    const nodes = [first, first + 2].map((sequenceId) => ({
      sequenceId,
      released: true,
      nodePosition: { x: 5 * sequenceId, y: 0 },
    }))
    const edges = [{ sequenceId: first + 1, released: true, [this.version === 2 ? 'maxSpeed' : 'maximumSpeed']: speed }]
    return this.packet('order', { orderId, orderUpdateId, nodes, edges })
  }

  action(actionId: string, actionType: string) {
    return this.packet('instantActions', { actions: [{ actionId, actionType, blockingType: 'HARD' }] })
  }

  state({ x = 0, speed = 0, ms = 0, fieldViolation = false, actions = {}, ...rest }) {
    const actionStates = Object.entries(actions).map(([actionId, actionStatus]) => ({
      actionId,
      actionType: 'startPause',
      actionStatus,
    }))
    const spelled =
      this.version === 2
        ? {
            agvPosition: { x, y: 0, positionInitialized: true },
            actionStates,
            safetyState: { fieldViolation, eStop: 'NONE' },
          }
        : {
            mobileRobotPosition: { x, y: 0, localized: true },
            instantActionStates: actionStates,
            safetyState: { fieldViolation, activeEmergencyStop: 'NONE' },
          }
    const moving = { driving: speed > 0, velocity: { vx: speed, vy: 0 }, lastNodeSequenceId: 2 * Math.floor(x / 10) }
    return this.packet('state', {
      timestamp: new Date(1e12 + ms).toISOString(),
      orderId: '',
      orderUpdateId: 0,
      errors: [],
      ...moving,
      ...spelled,
      ...rest,
    })
  }

  private packet(topic: keyof Packets['headers'], message: object): [string, Buffer] {
    const prefix = this.version === 2 ? 'uagv/v2' : 'vda5050/v3'
    return [`${prefix}/acme/agv/${topic}`, Buffer.from(JSON.stringify({ headerId: this.headers[topic]++, ...message }))]
  }
}
