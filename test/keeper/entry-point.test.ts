// Runs the program of docs/architecture.md, which knows only the entry points.
import { expect, test } from 'vitest'
import { MemoryLog } from '../../simulations/memory-log.js'
import { scratchFolder } from '../support/command.js'
import { importProgram } from '../support/shell.js'

test('a program runs four keepers over a transport of its own, and verifies what they seal', async () => {
  const { sealOne } = await importProgram('docs/architecture.md', 'Entry points')
  const log = new MemoryLog()
  const parties = log.network.keepers.map(({ name }) => log.identity(name))
  const agent = log.identity(`${parties[0].name}/agent`)
  const verification = await sealOne(log.network, parties, agent, scratchFolder())
  expect(verification).toMatchObject({ certified: 1, suspect: [], missing: [], equivocations: [] })
})
