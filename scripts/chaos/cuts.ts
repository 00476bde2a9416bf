// Runs in the hub's namespace: four keepers on four hosts, cut 2|2, then 3|1, then along one link.
import { setTimeout as sleep } from 'node:timers/promises'
import { progress } from '../../node/cli/output.js'
import { LOCAL_KEEPERS } from '../../node/keeper/defaults.js'
import { inOwnProcess } from '../../node/keeper/launch.js'
import type { LocalNetwork } from '../../node/keeper/local-network.js'
import { messageOf } from '../../protocol/errors.js'
import { bundledCommand } from '../bundled-command.js'
import type { Load } from './load.js'
import { Namespaces } from './namespaces.js'
import { check, eventually, type Sizes } from './part.js'
import { trial } from './trial.js'

const { prefix, folder, sizes }: { prefix: string; folder: string; sizes: Sizes } = JSON.parse(process.argv[2] ?? '')
const namespaces = new Namespaces(prefix, LOCAL_KEEPERS)
const [A, B, C, D] = LOCAL_KEEPERS

interface Cut {
  readonly sides: readonly [readonly string[], readonly string[]]
  readonly sealing: readonly string[]
  readonly stalled: readonly string[]
}

async function suffer(net: LocalNetwork, load: Load, { sides, sealing, stalled }: Cut): Promise<object> {
  const epochsOf = (names: readonly string[]): Promise<number[]> =>
    Promise.all(names.map(async (name) => (await net.link(name).status()).epoch))
  progress(`cutting ${sides.map((side) => side.join(', ')).join(' | ')}`)
  namespaces.cut(...sides)
  const atCut = Math.max(...(await epochsOf([...sealing, ...stalled])))
  const mark = load.accepted.length
  await Promise.all([sleep(sizes.seconds * 1000), noticed(net, sides)])
  // What is accepted from here on can have travelled on no link that has since been cut.
  const late = load.accepted.length
  for (const name of sealing) await eventually(`${name} seals during the cut`, () => load.isSealing(name, late))
  for (const name of stalled) {
    check(
      load.accepted.slice(mark).some(({ keeper }) => keeper === name),
      `${name} accepted nothing during the cut`,
    )
    check(!(await load.isSealing(name, mark)), `${name} sealed a message while in a minority`)
  }
  const [bySealing, byStalled] = [await epochsOf(sealing), await epochsOf(stalled)].map(
    (epochs) => Math.max(atCut, ...epochs) - atCut,
  )
  // The cosignatures of one epoch may have been on their way when the cut fell.
  check((byStalled as number) <= 1, `the minority sealed ${byStalled} epochs`)

  namespaces.heal()
  const healed = Date.now()
  const after = load.accepted.length
  for (const name of [...sealing, ...stalled]) {
    await eventually(`${name} seals after the healing`, () => load.isSealing(name, after))
    const links = sealing.length + stalled.length - 1
    await eventually(`${name} has its links back`, async () => (await net.link(name).status()).peers.length >= links)
  }
  return { epochsByQuorum: bySealing, epochsInFlightAtCut: byStalled, secondsToHeal: (Date.now() - healed) / 1000 }
}

/** The cut drops packets without a word, so only the watchdog can notice it. */
function noticed(net: LocalNetwork, [some, others]: Cut['sides']): Promise<void> {
  return eventually('the dead links are noticed', async () => {
    const statuses = await Promise.all(some.map((name) => net.link(name).status()))
    return statuses.every(({ peers }) => !peers.some((peer) => others.includes(peer)))
  })
}

async function cuts(net: LocalNetwork, load: Load): Promise<Record<string, unknown>> {
  const twoAndTwo = await suffer(net, load, {
    sides: [
      [A, B],
      [C, D],
    ],
    sealing: [],
    stalled: [A, B, C, D],
  })
  const threeAndOne = await suffer(net, load, { sides: [[A, B, C], [D]], sealing: [A, B, C], stalled: [D] })
  const missingLink = await suffer(net, load, { sides: [[A], [B]], sealing: [A, B, C, D], stalled: [] })
  // Now every seal needs both ends of the missing link, so all between them must be relayed.
  await net.stop(D)
  const missingLinkAndKeeper = await suffer(net, load, { sides: [[A], [B]], sealing: [A, B, C], stalled: [] })
  return { twoAndTwo, threeAndOne, missingLink, missingLinkAndKeeper }
}

process.on('disconnect', () => process.exit(1))
const launch = inOwnProcess((name) => [...namespaces.enter(name), ...bundledCommand()])
const [status, message] = await trial(
  folder,
  sizes,
  { launch, hostOf: (name) => namespaces.addressOf(name) },
  cuts,
).then(
  (figures) => [0, figures] as const,
  (error) => [1, { failure: messageOf(error) }] as const,
)
process.send?.(message, () => process.exit(status))
