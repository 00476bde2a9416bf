// An ordinary VDA 5050 fleet, which knows nothing of the record. Master control sends two virtual vehicles down
// their aisles, one of them too fast, and that one meets an obstacle.
//
//   node fleet.mjs mqtt://127.0.0.1:1883
import vda from 'vda-5050-lib'

const options = { interfaceName: 'uagv', vdaVersion: '2.0.0', transport: { brokerUrl: process.argv[2] } }
const master = new vda.MasterController(options, {})
await master.start()

async function drive(serialNumber, y, metres, maxSpeed, obstacleAt) {
  const id = { manufacturer: 'acme', serialNumber }
  const initialPosition = { mapId: 'hall', x: 0, y, theta: 0, lastNodeId: 'start' }
  const controlling = { agvAdapterType: vda.VirtualAgvAdapter, publishStateInterval: 200 }
  const vehicle = new vda.AgvController(id, options, controlling, { initialPosition, vehicleSpeed: 3, tickRate: 20 })
  await vehicle.start()
  // An order that is sent before the vehicle listens is lost.
  await new Promise((heard) => master.subscribe(vda.Topic.State, id, heard))
  // The virtual vehicle has no scanner, so this plays one.
  const move = vehicle.updateAgvPositionVelocity.bind(vehicle)
  vehicle.updateAgvPositionVelocity = (position, ...rest) => {
    const meetsObstacle = vehicle.currentState.agvPosition.x < obstacleAt && position?.x >= obstacleAt
    move(position, ...rest)
    if (!meetsObstacle) return
    vehicle.updateSafetyStatus({ eStop: 'NONE', fieldViolation: true }, true)
    vehicle.updateSafetyStatus({ eStop: 'NONE', fieldViolation: false }, true)
  }

  const node = (nodeId, sequenceId, x) => ({
    nodeId,
    sequenceId,
    released: true,
    actions: [],
    nodePosition: { mapId: 'hall', x, y },
  })
  const edge = {
    edgeId: 'aisle',
    sequenceId: 1,
    released: true,
    actions: [],
    startNodeId: 'start',
    endNodeId: 'dock',
    maxSpeed,
  }
  const order = {
    orderId: `${serialNumber}-to-dock`,
    orderUpdateId: 0,
    nodes: [node('start', 0, 0), node('dock', 2, metres)],
    edges: [edge],
  }
  await new Promise((onOrderProcessed) => master.assignOrder(id, order, { onOrderProcessed }))
  await vehicle.stop()
}

await Promise.all([drive('agv-1', 0, 2, 2.5, 1), drive('agv-2', 5, 1, 1)])
await master.stop()
