// The simulator is worth only what it catches. Each test breaks one rule of the keeper, from outside the product.
import { afterEach, expect, test, vi } from 'vitest'
import * as lock from '../../../keeper/agreement/lock.js'
import { VoteRecord } from '../../../keeper/agreement/vote-record.js'
import { Pool } from '../../../keeper/pool/pool.js'
import * as founding from '../../../protocol/registry/founding.js'
import { simulate } from '../../../simulations/network/simulate.js'

afterEach(() => vi.restoreAllMocks())

/** The first seed that shows the violation must show it again, and must be clean once the rule is whole. */
async function expectToCatch(kind) {
  for (let seed = 1; seed <= 300; seed++) {
    const run = await simulate(seed)
    if (!run.violations.some((violation) => violation.kind === kind)) continue
    expect(await simulate(seed)).toEqual(run)
    vi.restoreAllMocks()
    expect((await simulate(seed)).violations).toEqual([])
    return
  }
  expect.fail(`no seed shows ${kind}`)
}

test('without the lock rule, honest keepers decide on different epochs', async () => {
  vi.spyOn(lock, 'lockAllows').mockReturnValue(true)
  await expectToCatch('conflicting-decisions')
})

test('without the write before each vote, an honest keeper signs twice', async () => {
  vi.spyOn(VoteRecord.prototype, 'save').mockImplementation(() => {})
  await expectToCatch('signed-twice')
})

test('with half the keepers for a quorum, two seals conflict', async () => {
  vi.spyOn(founding, 'quorumOf').mockImplementation((keepers) => Math.floor(keepers / 2))
  await expectToCatch('conflicting-seals')
})

test('if a start forgets the pool, a promised message is lost', async () => {
  vi.spyOn(Pool.prototype, 'load').mockResolvedValue()
  await expectToCatch('lost')
})
