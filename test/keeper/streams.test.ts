import fc from 'fast-check'
import { expect, test } from 'vitest'
import { checkStore } from '../../keeper/fsck/check-store.js'
import { localPorts } from '../../keeper/local-ports.js'
import { Rows } from '../../keeper/log/rows.js'
import { signNext } from '../../protocol/record/stream.js'
import { startKeepers } from '../support/keepers.js'

const AUTHORS = ['k0/a', 'k0/b']
const PLACES = 70

/** Stretches of a stream, which may leave gaps, fill them later, and sign a place again. */
const stretch = fc.record({
  author: fc.constantFrom(...AUTHORS),
  from: fc.integer({ min: 1, max: 40 }),
  count: fc.integer({ min: 1, max: 20 }),
})

test('every sealed place is found and no other, in whatever order and however often it was signed', async () => {
  const check = async (epochs) => {
    const net = await startKeepers(1)
    const sealed = new Map()
    let salt = 0
    for (const [i, stretches] of epochs.entries()) {
      const batch = stretches.flatMap(({ author, from, count }) =>
        Array.from({ length: count }, (_, n) =>
          signNext(net.world.identity(author), { seq: from + n - 1, time: 0 }, { kind: 'report', seed: salt++ }, 1),
        ),
      )
      for (const [n, index] of (await net.seal(batch)).entries()) {
        const place = `${batch[n].message.author} ${batch[n].message.seq}`
        sealed.set(place, [...(sealed.get(place) ?? []), index])
      }
      if (i === 1) await net.restart(0)
      expect((await net.submit(batch)).results.filter(({ status }) => status !== 'sealed')).toEqual([])
    }
    await net.rest()
    const { disk } = net.hosts[0]
    for (const author of AUTHORS) {
      for (let seq = 1; seq <= PLACES; seq++) {
        expect(sealed.get(`${author} ${seq}`) ?? [undefined]).toContain(new Rows(disk).indexAt(author, seq))
      }
      const hasEquivocated = [...sealed].some(([place, all]) => place.startsWith(author) && all.length > 1)
      expect(net.keeper().registry.hasEquivocated(author, 'messages')).toBe(hasEquivocated)
    }
    const options = { network: net.world.network, verifier: localPorts.verifier, repair: false, sources: [] }
    expect((await checkStore(disk.copy(), options)).faults).toEqual([])
  }
  const epochs = fc.array(fc.array(stretch, { minLength: 1, maxLength: 2 }), { minLength: 1, maxLength: 4 })
  await fc.assert(fc.asyncProperty(epochs, check), { seed: 1, numRuns: 15 })
})
