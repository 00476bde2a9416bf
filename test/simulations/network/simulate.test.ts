import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import { expect, test } from 'vitest'
import { Clients } from '../../../simulations/network/clients.js'
import { simulateOverrun } from '../../../simulations/network/overrun.js'
import { checkRecovery, runLoad, simulate } from '../../../simulations/network/simulate.js'
import { World } from '../../../simulations/network/world.js'
import { ROOT, TYPESCRIPT } from '../../support/command.js'

async function command(...args) {
  const script = [...TYPESCRIPT, 'scripts/simulate/main.ts', ...args, '--json']
  return JSON.parse((await promisify(execFile)(process.execPath, script, { cwd: ROOT })).stdout)
}

test('two hundred seeds break no promise', async () => {
  for (let seed = 1; seed <= 200; seed++) expect((await simulate(seed)).violations, `seed ${seed}`).toEqual([])
})

test('a seed replays exactly, in another process and after other seeds', async () => {
  const other = await simulate(5)
  const run = await simulate(6)
  expect(await command('--seeds', '1', '--first', '6')).toEqual({
    runs: 1,
    violations: 0,
    epochs: run.epochs,
    shown: [run],
  })
  expect(other.digest).not.toBe(run.digest)
})

test.each(['crash-before', 'crash-after'])('a %s any one write loses nothing', async (fault) => {
  const run = async (write) => {
    const world = new World(1, 4)
    const clients = new Clients(world)
    // With one keeper silent throughout, each seal needs the one that crashes.
    world.hosts[3].isHonest = false
    world.hosts[3].conduct = { gossip: () => {}, answer: () => new Uint8Array() }
    world.hosts[1].writeFaults.set(write, fault)
    await runLoad(world, clients, 600)
    const { writes } = world.hosts[1]
    await checkRecovery(world, clients)
    expect(world.monitor.violations, `write ${write}`).toEqual([])
    return writes
  }
  const writes = await run(-1)
  expect(writes).toBeGreaterThan(8)
  for (let write = 0; write < writes; write++) await run(write)
})

test.each([
  [1, 2],
  [2, 2],
  [4, 3],
])('with more than a third Byzantine, each fork convicts them and only them (seed %i)', async (seed, traitors) => {
  const { violations, story } = await simulateOverrun(seed)
  expect(violations).toEqual([])
  expect(story[1].split(', ')).toHaveLength(traitors)
})
