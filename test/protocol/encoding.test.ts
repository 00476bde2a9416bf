import { decode as decodeLoosely, encode } from 'cborg'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { equalBytes, fromBase64, fromHex, joinIds, splitIds, toHex } from '../../protocol/encoding/bytes.js'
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

/** The definition: the bytes decode, and what they give encodes to the same bytes. */
function reencodes(bytes) {
  const refusals = { allowUndefined: false, allowNaN: false, allowInfinity: false, allowBigInt: false }
  try {
    return toHex(encode(decodeLoosely(bytes, refusals), { float64: true })) === toHex(bytes)
  } catch {
    return false
  }
}

function isTaken(bytes) {
  try {
    return toHex(encodeCbor(decodeCbor(bytes, 'the input', 1e6))) === toHex(bytes) || 'as another value'
  } catch (error) {
    if (error instanceof InputError) return false
    throw error
  }
}

test('exactly the bytes that re-encode to themselves are taken, in any order of keys and with any damage', () => {
  const key = fc.oneof(
    fc.constantFrom('', '1', '2', '10', 'b', 'aa', 'é', '\uffff', '\u{10000}', '\ufeffa', '__proto__', 'constructor'),
    fc.string({ minLength: 22, maxLength: 26 }),
  )
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.oneof(fc.maxSafeInteger(), fc.double(), fc.constantFrom(null, true, 0, 1.5, 2 ** 53), fc.uint8Array(), key),
      fc.array(tie('value'), { maxLength: 3 }),
      fc.array(fc.tuple(key, tie('value')), { maxLength: 3 }).map((entries) => new Map(entries)),
    ),
  }))
  const damage = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 1 })
  const seen = { true: 0, false: 0 }
  fc.assert(
    fc.property(value, fc.boolean(), fc.boolean(), damage, (each, float64, isSorted, changes) => {
      const bytes = encode(each, isSorted ? { float64 } : { float64, mapSorter: () => 0 }).slice()
      for (const [at, byte] of changes) bytes[at % bytes.length] = byte
      expect(isTaken(bytes), toHex(bytes)).toBe(reencodes(bytes))
      seen[reencodes(bytes)]++
    }),
    { seed: 1, numRuns: 3_000 },
  )
  expect(Math.min(seen.true, seen.false)).toBeGreaterThan(500)
})

test('every opening byte is taken only before what re-encodes to itself', () => {
  const tails = [0, 1, 2, 4, 8].flatMap((length) =>
    ['00', '17', '18', '3f', 'ff'].flatMap((byte) => [byte.repeat(length), '00'.repeat(length).replace(/00$/, byte)]),
  )
  const inputs = Array.from({ length: 256 }, (_, byte) => tails.map((tail) => Uint8Array.of(byte, ...fromHex(tail))))
  expect(inputs.flat().filter((bytes) => isTaken(bytes) !== reencodes(bytes))).toEqual([])
})

test('a value is written as cborg writes it, at every edge of a length or a number', () => {
  const edges = [0, 24, 2 ** 8, 2 ** 16, 2 ** 32, 2 ** 53].flatMap((edge) => [edge - 1, edge, edge + 1])
  const lengths = [...edges.filter((length) => length >= 0 && length < 2 ** 17), 600_000]
  const sized = lengths.flatMap((n) => [
    'a'.repeat(n),
    `${'a'.repeat(n)}é`,
    new Uint8Array(n).fill(7),
    Array(n).fill(1),
  ])
  const drawn = fc.sample(fc.jsonValue({ maxDepth: 3, stringUnit: 'binary' }), { seed: 1, numRuns: 300 })
  for (const value of [...edges, ...edges.map((edge) => -edge), ...sized, ...drawn]) {
    const listed = [null, value, true]
    expect(equalBytes(encodeCbor(listed), encode(listed, { float64: true })), String(value).slice(0, 40)).toBe(true)
  }
})

test('what has been read or written is not changed by the next, though they share memory', () => {
  const values = Array.from({ length: 3_000 }, (_, i) => [`name-${i}`, new Uint8Array(i % 300).fill(i)])
  const encoded = values.map(encodeCbor)
  const spell = ([name, bytes]) => `${name} ${toHex(bytes)}`
  expect(encoded.map((bytes) => decodeCbor(bytes, 'the value', 1_000)).map(spell)).toEqual(values.map(spell))
})

test('ids come back from being joined, and a bad one is refused', () => {
  const ids = ['00'.repeat(32), 'a1'.repeat(32)]
  expect(splitIds(joinIds(ids))).toEqual(ids)
  expect(() => joinIds(['zz'.repeat(32)])).toThrow('is not hexadecimal')
})

test('a byte string is a copy, even out of a Buffer', () => {
  const input = Buffer.from('420102', 'hex')
  const back = decodeCbor(input, 'the value', 100)
  input.fill(0)
  expect(back).toStrictEqual(Uint8Array.of(1, 2))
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
