import { expect, test } from 'vitest'
import { signerFromSeed } from '../../../protocol/crypto/signature.js'
import { cosignNote, formatVerifierKey, noteKey, signNote } from '../../../protocol/tlog/note.js'
import { checkPolicy, formatPolicy, parsePolicy } from '../../../protocol/tlog/policy.js'

const signers = Object.fromEntries(
  ['log', 'a', 'b', 'c'].map((name, i) => [name, signerFromSeed(new Uint8Array(32).fill(i))]),
)
const key = (name, as = name) =>
  formatVerifierKey(noteKey(as, name === 'log' ? 'signature' : 'cosignature', signers[name].publicKey))
const HEAD = `log ${key('log')} https://example.org\n# witnesses\n\n${['a', 'b', 'c'].map((name) => `\twitness  ${name} ${key(name)} \n`).join('')}`
const NESTED = `${HEAD}group vendors any a b\ngroup both all vendors c\nquorum both\n`

function passes(policy, names, origin = 'log') {
  const text = `${origin}\n1\n${'A'.repeat(43)}=\n`
  const lines = names.map((name) =>
    name === 'log' ? signNote(text, name, signers.log) : cosignNote(text, name, signers[name], 1),
  )
  return checkPolicy(parsePolicy(policy), { text, lines }).satisfied
}

test('a checkpoint needs its log and the quorum of nested groups, each witness counted once', () => {
  const cases = ['log a c', 'log b c', 'log a b', 'log c c', 'a b c']
  expect(cases.map((names) => passes(NESTED, names.split(' ')))).toEqual([true, true, false, false, false])
  expect(passes(NESTED, ['log', 'a', 'c'], 'another-origin')).toBe(false)
  expect(passes(`${HEAD}quorum none`, ['log'])).toBe(true)
})

test('a policy reads back as it was written', () => {
  expect(parsePolicy(formatPolicy(parsePolicy(NESTED)))).toEqual(parsePolicy(NESTED))
})

test('a policy with no log is refused, since nothing could satisfy it', () => {
  expect(() => parsePolicy(`witness a ${key('a')}\nquorum a\n`)).toThrow('no log line')
})

test.each([
  ['', 'no quorum line'],
  ['quorum a\nquorum b', ':8: there is a quorum line already'],
  ['quorum d', ':7: d is not defined'],
  ['group g 1 g', 'g is not defined'],
  ['group g 0 a', 'from 1 to 1'],
  ['group g 3 a b', 'from 1 to 2'],
  ['group g 2 a a', 'in a group already'],
  ['group a 1 b', 'the name a is taken'],
  ['group none 1 b', 'the name none is taken'],
  [`witness d ${key('a', 'd')}`, 'listed already'],
  [`witness d ${key('log')}`, 'not a cosigning key'],
  ['quorum a # why', 'a line must read'],
  ['quorum a\u0007', 'control character'],
])('%j is refused: %s', (tail, message) => {
  expect(() => parsePolicy(HEAD + tail)).toThrow(message)
})
