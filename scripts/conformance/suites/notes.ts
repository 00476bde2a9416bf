// Signed notes from C2SP, Go's checksum database and Sigsum, and a byte-exact cosignature.
import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { signerFromSeed } from '../../../protocol/crypto/signature.js'
import { fromHex } from '../../../protocol/encoding/bytes.js'
import {
  cosignNote,
  formatNote,
  formatNoteLine,
  formatVerifierKey,
  noteKey,
  parseNote,
  parseVerifierKey,
  signersOf,
} from '../../../protocol/tlog/note.js'
import type { Suite } from '../suite.js'

export const suite: Suite = async (data, check) => {
  const read = <T>(file: string): T => JSON.parse(readFileSync(join(data, 'log-vectors/signed-note', file), 'utf8'))

  for (const { name, vkeys, note } of read<{ name: string; vkeys: string[]; note: string }[]>('notes.json')) {
    await check(`${name} verifies`, () => {
      const keys = vkeys.map(parseVerifierKey)
      assert.deepEqual(signersOf(parseNote(note), keys).map(formatVerifierKey), vkeys)
      assert.equal(formatNote(parseNote(note)), note)
    })
    await check(`${name} fails once altered`, () => {
      for (const key of vkeys.map(parseVerifierKey)) {
        assert.throws(() => signersOf(parseNote(`x${note}`), [key]), /does not verify/)
      }
    })
  }

  await check('the known cosignature', () => {
    type Known = { seedHex: string; vkey: string; timestamp: number; body: string; line: string }
    const { seedHex, vkey, timestamp, body, line } = read<Known>('cosign-known-answer.json')
    const signer = signerFromSeed(fromHex(seedHex))
    const { name } = parseVerifierKey(vkey)
    assert.equal(formatVerifierKey(noteKey(name, 'cosignature', signer.publicKey)), vkey)
    assert.equal(formatNoteLine(cosignNote(body, name, signer, timestamp)), line)
  })
}
