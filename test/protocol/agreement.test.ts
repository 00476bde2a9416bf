import { describe, expect, test } from 'vitest'
import { signBallot } from '../../protocol/agreement/ballot.js'
import { checkEquivocation, decodeEquivocation, encodeEquivocation } from '../../protocol/agreement/equivocation.js'
import { checkPromise, signPromise } from '../../protocol/agreement/promise.js'
import { checkSeal, cosign, logKeyOf, openCheckpoint, signAsLog } from '../../protocol/agreement/seal.js'
import { signerFromSeed } from '../../protocol/crypto/signature.js'
import { STREAM_START, signNext } from '../../protocol/record/stream.js'
import { formatCheckpoint } from '../../protocol/tlog/checkpoint.js'
import { leafHash, rootOf } from '../../protocol/tlog/merkle.js'
import { proveConsistency } from '../../protocol/tlog/tile-tree.js'
import { MemoryLog } from '../../simulations/memory-log.js'

/** Logs of one network that share their first epoch and then seal at the given times. */
function logAt(...times) {
  const log = new MemoryLog()
  const key = log.identity('insurer/p').signer.publicKey
  log.enact('insurer', [{ type: 'enrol', name: 'insurer/p', key, role: 'principal' }])
  log.seal()
  for (const time of times) log.seal(log.time + time)
  return log
}

const log = logAt(1)
const { network } = log
const signers = (proof) => checkEquivocation(decodeEquivocation(encodeEquivocation(proof)), log.registry)

describe('a seal', () => {
  const seal = (note) => checkSeal(openCheckpoint(note, network), network, network.keepers).cosigners

  test('takes three of four keepers, each counted once', () => {
    expect(seal(log.checkpoint(['insurer', 'operator', 'vendor-b']))).toEqual(['insurer', 'operator', 'vendor-b'])
    expect(() => seal(log.checkpoint(['insurer', 'operator', 'operator', 'stranger']))).toThrow('2 of the 3')
  })

  test("stands though another keeper's key as the log has the same four-byte id", () => {
    const example = { ...network, origin: 'example' }
    // Found by trying seeds in order.
    const [one, other] = [19_928, 53_314].map((number, i) => {
      const seed = new Uint8Array(32)
      new DataView(seed.buffer).setUint32(0, number)
      const signer = signerFromSeed(seed)
      return { network: network.id, name: `k${i}`, signer, key: signer.publicKey }
    })
    expect(logKeyOf(example, one).id).toBe(logKeyOf(example, other).id)
    const checkpoint = { origin: 'example', size: 2, root: new Uint8Array(32) }
    const cosignatures = [one, other].map((keeper) => cosign(checkpoint, keeper, 1_000))
    const check = (logLine) => {
      const note = { ...checkpoint, text: formatCheckpoint(checkpoint), lines: [logLine, ...cosignatures] }
      return checkSeal(note, example, [one, other]).cosigners
    }
    expect(check(signAsLog(checkpoint, one))).toEqual(['k0', 'k1'])
    expect(() => check(signAsLog({ ...checkpoint, size: 3 }, one))).toThrow('does not verify')
  })

  test('does not carry over to another size or another network', () => {
    expect(() => seal(log.checkpoint().replace('\n4\n', '\n5\n'))).toThrow('does not verify')
    expect(() => seal(new MemoryLog({ seed: 1 }).checkpoint(['insurer']))).toThrow('the founding file of')
  })
})

test("a promise is good only under its keeper's key", () => {
  const [insurer, operator] = network.keepers
  const promise = signPromise(['ab'.repeat(32)], log.identity('insurer'), 5)
  expect(checkPromise(promise, network.id, insurer)).toEqual({ keeper: 'insurer', time: 5, ids: ['ab'.repeat(32)] })
  expect(() => checkPromise(promise, network.id, { ...insurer, key: operator.key })).toThrow('not signed by')
})

describe('an equivocation proof', () => {
  test('two roots name those who signed both, and nobody else', () => {
    const first = log.checkpoint(['insurer', 'operator', 'vendor-a'])
    const second = logAt(2).checkpoint(['operator', 'vendor-a', 'vendor-b'])
    expect(signers({ kind: 'roots', first, second })).toEqual(['operator', 'vendor-a'])
    expect(() => signers({ kind: 'roots', first, second: log.checkpoint() })).toThrow('not two roots')
    expect(() => signers({ kind: 'roots', first, second: logAt(1, 1).checkpoint() })).toThrow('not two roots')
  })

  test('two trees convict only when the larger is proved to begin otherwise', async () => {
    const against = async (larger) => {
      const hashes = larger.leaves.map(leafHash)
      const proof = await proveConsistency(async () => hashes, 4, hashes.length)
      const second = larger.checkpoint(['vendor-b'])
      return { kind: 'trees', first: log.checkpoint(), second, prefixRoot: rootOf(hashes.slice(0, 4)), proof }
    }
    const forked = await against(logAt(2, 1))
    const honest = await against(logAt(1, 1))
    expect(signers(forked)).toEqual(['vendor-b'])
    expect(() => signers(honest)).toThrow('does not show')
    expect(() => signers({ ...honest, prefixRoot: forked.prefixRoot })).toThrow('does not show')
  })

  test('two ballots convict only at one step of one round', () => {
    const vote = { step: 'prevote', epoch: 3, round: 0, value: null, validRound: -1 }
    const first = signBallot(vote, log.identity('operator')).bytes
    const beside =
      (change, identity = log.identity('operator')) =>
      () =>
        signers({ kind: 'ballots', first, second: signBallot({ ...vote, ...change }, identity).bytes })
    const value = 'ab'.repeat(32)
    expect(beside({ value })()).toEqual(['operator'])
    for (const change of [{}, { value, round: 1 }, { value, epoch: 4 }, { value, step: 'precommit' }]) {
      expect(beside(change)).toThrow('not two ballots')
    }
    expect(beside({ value }, { ...log.identity('insurer'), name: 'operator' })).toThrow('no one key')
    expect(beside({ value }, { ...log.identity('operator'), network: value })).toThrow('no one key')
  })

  test('two messages convict only at one place, and only if the author signed both', () => {
    const author = log.identity('insurer/p')
    const sign = (time, identity = author, last = STREAM_START) => signNext(identity, last, { kind: 'heartbeat' }, time)
    const beside =
      ({ body }) =>
      () =>
        signers({ kind: 'messages', first: sign(1).body, second: body })
    expect(beside(sign(2))()).toEqual(['insurer/p'])
    expect(beside(sign(1))).toThrow('not two messages')
    expect(beside(sign(2, author, sign(1).message))).toThrow('not two messages')
    expect(beside(sign(2, { ...author, signer: log.identity('insurer').signer }))).toThrow('no one key')
  })
})
