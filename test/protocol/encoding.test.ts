import fc from 'fast-check'
import { expect, test } from 'vitest'
import { fromBase64, fromHex, toHex } from '../../protocol/encoding/bytes.js'
import { decodeCbor, encodeCbor } from '../../protocol/encoding/cbor.js'
import { readValue } from '../../protocol/encoding/value.js'
import { InputError } from '../../protocol/errors.js'

const decode = (hex) => decodeCbor(fromHex(hex), 'the input', 100_000)

test.each([
  ['an integer longer than it needs', '1801'],
  ['a length longer than it needs', '98010a'],
  ['an indefinite length', '9f01ff'],
  ['unsorted keys', 'a2616201616102'],
  ['a repeated key', 'a2616101616102'],
  ['a key that is not text', 'a10102'],
  ['a whole number as a float', 'fb3ff0000000000000'],
  ['a short float', 'f93e00'],
  ['negative zero', 'fb8000000000000000'],
  ['NaN', 'fb7ff8000000000000'],
  ['undefined', 'f7'],
  ['a tag', 'c101'],
  ['an integer past 2^53', '1b0020000000000001'],
  ['invalid UTF-8', '61ff'],
  ['bytes after the end', '0101'],
  ['nothing', ''],
  ['nesting 50,000 deep', `${'81'.repeat(50_000)}01`],
])('%s is refused', (_, hex) => {
  expect(() => decode(hex)).toThrow(InputError)
})

test('keys are ordered by length and then by byte, as RFC 8949 orders their encodings', () => {
  expect(toHex(encodeCbor({ aa: 1.5, b: [1, -1] }))).toBe('a26162820120626161fb3ff8000000000000')
})

test('any JSON value comes back as it went in', () => {
  fc.assert(
    fc.property(fc.jsonValue({ maxDepth: 4, stringUnit: 'binary' }), (value) => {
      const back = decodeCbor(encodeCbor(readValue(value, 'the value')), 'the value', 1e6)
      expect(JSON.parse(JSON.stringify(back))).toEqual(JSON.parse(JSON.stringify(value)))
    }),
    { seed: 1, numRuns: 300 },
  )
})

test('a key named __proto__ stays data', () => {
  const back = decodeCbor(encodeCbor(JSON.parse('{"__proto__":{"x":1}}')), 'the value', 100)
  expect(JSON.stringify(back)).toBe('{"__proto__":{"x":1}}')
  expect(back.x).toBeUndefined()
})

test.each([[Number.NaN], [undefined], [new Date(0)], ['\ud800'], [{ '\ud800': 1 }], [1n], [new Uint8Array(1)]])(
  'a value that the encoder would change is refused: %s',
  (value) => expect(() => readValue([value], 'the payload')).toThrow(/^the payload/),
)

test.each(['AB==', 'AA', 'AA==\n', 'A-_A'])('base64 has one spelling, and %j is not it', (text) => {
  expect(() => fromBase64(text, 'the root')).toThrow('the root is not canonical base64')
})
