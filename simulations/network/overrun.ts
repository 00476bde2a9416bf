// More than a third of the keepers run twice, one twin on each side of a partition, and both sides seal. Agreement
// cannot prevent this fork. What must hold is that it convicts a third of the keepers, and no honest one.
import { Rows } from '../../keeper/log/rows.js'
import { checkEquivocation } from '../../protocol/agreement/equivocation.js'
import { proveFork } from '../../protocol/agreement/fork.js'
import { openCheckpoint, type SignedCheckpoint } from '../../protocol/agreement/seal.js'
import { faultsToleratedBy } from '../../protocol/registry/founding.js'
import { Registry } from '../../protocol/registry/registry.js'
import { rangeRoot } from '../../protocol/tlog/tile-tree.js'
import { checkAccusations, logSizeOf } from './checks.js'
import { Clients } from './clients.js'
import type { Host } from './host.js'
import { CALM } from './mesh.js'
import { type Run, reportOf, runLoad } from './simulate.js'
import { World } from './world.js'

const SPLIT_MS = 9_000
const DISCOVERY_MS = 30_000

export async function simulateOverrun(seed: number): Promise<Run> {
  const keepers = seed % 4 === 0 ? 7 : 4
  const world = new World(seed, keepers)
  const { random, timeline, mesh, monitor } = world
  const hosts = random.shuffle(world.hosts)
  const traitors = hosts.splice(0, faultsToleratedBy(keepers) + 1)
  const twins = traitors.map(({ name }) => world.addHost(name))
  for (const host of [...traitors, ...twins]) host.isHonest = false
  const side = new Set([...twins, ...hosts.slice(0, hosts.length / 2)])
  mesh.weather = { ...CALM, delayMs: random.pick([8, 60]), isCut: (a, b) => side.has(a) !== side.has(b) }
  await runLoad(world, new Clients(world), SPLIT_MS)

  const registry = new Registry(world.network)
  const pairs = await checkEveryPair(world, registry, hosts[0] as Host, hosts.at(-1) as Host)
  if (pairs === 0) monitor.violate('unproven', 'the two sides did not fork, so the run shows nothing')

  mesh.weather = CALM
  for (const host of [...traitors, ...twins]) host.crash()
  const knowsEnough = ({ keeper }: Host): boolean => 3 * (keeper?.counters.equivocations ?? 0) >= keepers
  await timeline.until(() => hosts.every(knowsEnough), DISCOVERY_MS)
  const accused = checkAccusations(world, registry, new Set())
  if (!hosts.every(knowsEnough) || 3 * accused.size < keepers) {
    monitor.violate('unproven', 'the honest keepers did not find the proofs by themselves')
  }
  const run = reportOf(world, seed, [
    `${pairs} pairs of conflicting seals`,
    `accused: ${[...accused].sort().join(', ')}`,
  ])
  return { ...run, violations: run.violations.filter(({ kind }) => kind !== 'conflicting-seals') }
}

/** Returns how many pairs conflict. */
async function checkEveryPair(world: World, registry: Registry, left: Host, right: Host): Promise<number> {
  const { monitor, network } = world
  const guilty = world.hosts.filter(({ isHonest }) => !isHonest).map(({ name }) => name)
  const [lefts, rights] = [sealsOf(world, left), sealsOf(world, right)]
  const isShared = ({ text }: SignedCheckpoint): boolean =>
    [lefts, rights].every((all) => all.some((each) => each.text === text))
  let pairs = 0
  for (const a of lefts.filter((seal) => !isShared(seal))) {
    for (const b of rights.filter((seal) => !isShared(seal))) {
      const { readTile } = new Rows((a.size > b.size ? left : right).disk)
      const proof = await proveFork(a, b, (range) => rangeRoot(readTile, range))
      const named = proof ? checkEquivocation(proof, registry) : []
      const pair = `the seals of sizes ${a.size} and ${b.size}`
      if (3 * named.length < network.keepers.length) monitor.violate('unproven', `${pair} name ${named.length} keepers`)
      if (!named.every((name) => guilty.includes(name))) monitor.violate('false-accusation', `${pair} name ${named}`)
      pairs++
    }
  }
  return pairs
}

function sealsOf({ network }: World, host: Host): SignedCheckpoint[] {
  const rows = new Rows(host.disk)
  const notes = Array.from({ length: logSizeOf(host) }, (_, i) => rows.seal(i + 1))
  return notes.flatMap((note) => (note ? [openCheckpoint(note, network)] : []))
}
