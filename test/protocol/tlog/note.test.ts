import { describe, expect, test } from 'vitest'
import { signerFromSeed } from '../../../protocol/crypto/signature.js'
import { toBase64 } from '../../../protocol/encoding/bytes.js'
import { parseCheckpoint } from '../../../protocol/tlog/checkpoint.js'
import { cosignNote, formatNote, noteKey, parseNote, signersOf, signNote } from '../../../protocol/tlog/note.js'

describe('notes', () => {
  const [log, witness, stranger] = [1, 2, 3].map((byte) => signerFromSeed(new Uint8Array(32).fill(byte)))
  const keys = [noteKey('log', 'signature', log.publicKey), noteKey('witness', 'cosignature', witness.publicKey)]
  const text = 'one\n\ntwo\n'
  const signed = signNote(text, 'log', log)
  const names = (lines) => signersOf(parseNote(formatNote({ text, lines })), keys).map(({ name }) => name)

  test('unknown lines are skipped in any order, and a key counts once', () => {
    const junk = signNote('other\n', 'log', stranger)
    expect(names([junk, cosignNote(text, 'witness', witness, 7), signed, signed])).toEqual(['log', 'witness'])
    expect(names([junk])).toEqual([])
  })

  test("a stranger's line may have any name that the specification allows, and sixteen may be post-quantum", () => {
    const foreign = (name, bytes) => ({ name, keyId: '00000000', signature: new Uint8Array(bytes) })
    expect(names([foreign('a\ufeffb\u007f', 64), signed])).toEqual(['log'])
    expect(names([...Array.from({ length: 16 }, (_, i) => foreign(`w${i}.example`, 2_428)), signed])).toEqual(['log'])
    for (const name of ['a+b', 'a\u00a0b']) expect(() => names([foreign(name, 64)])).toThrow('signature line')
  })

  test("a note's limit is in bytes", () => {
    expect(() => parseNote(formatNote({ text: `${'€'.repeat(22_000)}\n`, lines: [signed] }))).toThrow('limited')
  })

  test("a known key's bad line sinks the note", () => {
    expect(() => names([signed, cosignNote('other\n', 'witness', witness, 7)])).toThrow('witness does not verify')
  })

  test.each(['text\n', 'text\n\n', 'a\tb\n\n— log AAAAAAA=\n', 'text\n\n- log AAAAAAA=\n', 'text\n\n— log AAAA\n'])(
    '%j is no note',
    (note) => expect(() => parseNote(note)).toThrow(/note|signature/),
  )

  test.each(['01', '-1', '1e3', '9007199254740992'])('%s is no size for a checkpoint', (size) => {
    expect(() => parseCheckpoint(`log\n${size}\n${toBase64(new Uint8Array(32))}\n`)).toThrow('size')
  })
})
