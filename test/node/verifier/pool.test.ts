import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import { bytesToNumberLE, numberToBytesLE } from '@noble/curves/utils.js'
import { expect, onTestFinished, test } from 'vitest'
import { VerifierPool } from '../../../node/verifier/pool.js'
import { signerFromSeed } from '../../../protocol/crypto/signature.js'
import { joinBytes } from '../../../protocol/encoding/bytes.js'
import { honest, L, odd } from '../../support/odd-signatures.js'

const signers = [1, 2, 3].map((seed) => signerFromSeed(new Uint8Array(32).fill(seed)))
const isForged = (i) => i % 7 === 3 || i % 11 === 5

/** Of differing lengths, the first of them empty. A forged one carries the signature of another key. */
function batch(count, first = 0) {
  const numbers = Array.from({ length: count }, (_, i) => first + i)
  const checks = numbers.map((i) => {
    const signed = new Uint8Array(i).fill(i)
    return { key: signers[i % 3].publicKey, signed, signature: signers[(i + Number(isForged(i))) % 3].sign(signed) }
  })
  return { checks, expected: numbers.map((i) => !isForged(i)) }
}

function poolOf(settings = {}) {
  const pool = new VerifierPool({ threads: 3, leastShare: 4, startAfter: 0, ...settings })
  onTestFinished(() => pool.close())
  return pool
}

test('batches that are under way together each get their own answers, in order', async () => {
  const pool = poolOf()
  const batches = [batch(100), batch(4, 100), batch(9, 200), batch(61, 300)]
  const answers = await Promise.all(batches.map(({ checks }) => pool.verify(checks)))
  expect(answers).toEqual(batches.map(({ expected }) => expected))
  expect(pool.threaded).toBe(174)
})

test('threads refuse every odd signature, and a malformed check does not shift the answers after it', async () => {
  const pool = poolOf()
  const good = { key: honest.key, signature: honest.signature, signed: honest.message }
  const unreduced = numberToBytesLE(bytesToNumberLE(honest.signature.subarray(32)) + L, 32)
  const bad = [
    ...Object.values(odd).map(({ key, signature, message }) => ({ key, signature, signed: message })),
    { ...good, signature: joinBytes([honest.signature.subarray(0, 32), unreduced]) },
    { ...good, signature: honest.signature.subarray(1) },
    { ...good, signature: joinBytes([honest.signature, Uint8Array.of(0)]) },
    { ...good, key: 'zz' },
  ]
  expect(await pool.verify(bad.flatMap((each) => [each, good]))).toEqual(bad.flatMap(() => [false, true]))
  expect(pool.threaded).toBeGreaterThan(bad.length)
})

test.each([
  ['a small batch', { leastShare: 21 }],
  ['a short run', { startAfter: 20 }],
  ['a single core', { threads: 0 }],
])('%s is checked without threads', async (_name, settings) => {
  const pool = poolOf(settings)
  const { checks, expected } = batch(20)
  expect(await pool.verify(checks)).toEqual(expected)
  expect(pool.threaded).toBe(0)
})

test('threads that end, during a batch or before it, change no answer', async () => {
  const pool = poolOf()
  const { checks, expected } = batch(60)
  const during = pool.verify(checks)
  await pool.close()
  expect(await during).toEqual(expected)
  expect(await pool.verify(checks)).toEqual(expected)
})

test('a process waits for its answers, and idle threads do not keep it from ending', async () => {
  const program = `
    import { VerifierPool } from './node/verifier/pool.js'
    const pool = new VerifierPool({ threads: 2, leastShare: 1, startAfter: 0 })
    const [signature, signed] = ${JSON.stringify([[...honest.signature], [...honest.message]])}.map((each) => Uint8Array.from(each))
    console.log(await pool.verify([{ key: '${honest.key}', signature, signed }]), pool.threaded)`
  const flags = ['--import', 'tsx', '--input-type=module', '--eval', program]
  const { stdout } = await promisify(execFile)(process.execPath, flags, { env: { ...process.env, FORCE_COLOR: '0' } })
  expect(stdout).toBe('[ true ] 1\n')
})
