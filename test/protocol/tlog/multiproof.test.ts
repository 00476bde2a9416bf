import fc from 'fast-check'
import { expect, test } from 'vitest'
import { leafHash, rootOf } from '../../../protocol/tlog/merkle.js'
import { multiproofRanges, verifyMultiproof } from '../../../protocol/tlog/multiproof.js'

test('a multiproof holds for its leaves, and for no changed, moved, added or dropped one', () => {
  const property = fc.property(fc.integer({ min: 2, max: 70 }), fc.array(fc.nat(), { minLength: 1 }), (size, picks) => {
    const all = Array.from({ length: size }, (_, i) => Uint8Array.of(i))
    const hashes = all.map(leafHash)
    const leaves = picks.map((pick) => [pick % size, all[pick % size]])
    const proof = multiproofRanges(new Map(leaves).keys(), size).map(({ start, end }) => rootOf(hashes, start, end))
    const holds = (entries, path = proof) =>
      verifyMultiproof(new Map(entries), path, { size, root: rootOf(hashes) }) !== undefined
    const [[index, leaf]] = leaves
    const rest = leaves.filter(([each]) => each !== index)
    expect(holds(leaves)).toBe(true)
    const lies = [
      [...rest, [index, Uint8Array.of(255)]],
      [...rest, [(index + 1) % size, leaf]],
      [...leaves, [size, leaf]],
      rest,
    ]
    expect([...lies.map((lie) => holds(lie)), holds(leaves, [...proof, hashes[0]])]).not.toContain(true)
  })
  fc.assert(property, { seed: 1, numRuns: 100 })
})

test('a proof that is far too short for leaves scattered over a vast tree is refused in little memory', () => {
  const leaf = Uint8Array.of(0)
  const leaves = new Map(Array.from({ length: 200_000 }, (_, i) => [i * 2 ** 34, leaf]))
  const before = process.resourceUsage().maxRSS
  expect(verifyMultiproof(leaves, [], { size: 2 ** 52, root: leafHash(leaf) })).toBeUndefined()
  expect(process.resourceUsage().maxRSS - before).toBeLessThan(100_000)
})
