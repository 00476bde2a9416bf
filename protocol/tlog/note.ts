// Signed notes (c2sp.org/signed-note) with timestamped cosignatures (c2sp.org/tlog-cosignature):
//
//   any text that ends in a newline
//
//   — example.org/name base64(key id, signature)
import { sha256 } from '../crypto/hash.js'
import { type Signer, type Verify, verifySignature } from '../crypto/signature.js'
import { fromBase64, fromHex, type Hex, joinBytes, toBase64, toHex, toUtf8, viewOf } from '../encoding/bytes.js'
import { InputError, IntegrityError } from '../errors.js'
import { LIMITS } from '../limits.js'

const KEY_TYPES = { signature: 0x01, cosignature: 0x04 } as const
export type NoteKeyType = keyof typeof KEY_TYPES

export interface NoteKey {
  readonly name: string
  readonly type: NoteKeyType
  readonly publicKey: Hex
  /** Four bytes: a hint for finding the key, not a proof. */
  readonly id: Hex
}

export interface NoteLine {
  readonly name: string
  readonly keyId: Hex
  readonly signature: Uint8Array
}

export interface Note {
  readonly text: string
  readonly lines: readonly NoteLine[]
}

const KEY_NAME = /^[^+\p{White_Space}]+$/u
const CONTROL = /[^\n\x20-\u{10ffff}]/u

export function noteKey(name: string, type: NoteKeyType, publicKey: Hex): NoteKey {
  if (!KEY_NAME.test(name) || CONTROL.test(name))
    throw new InputError('malformed', "a key's name must not be empty, or hold + or a space")
  const id = toHex(sha256(joinBytes([toUtf8(`${name}\n`), typedKey(type, publicKey)])).subarray(0, 4))
  return { name, type, publicKey, id }
}

export function formatVerifierKey({ name, id, type, publicKey }: NoteKey): string {
  return `${name}+${id}+${toBase64(typedKey(type, publicKey))}`
}

export function parseVerifierKey(text: string): NoteKey {
  const [, name, id, encoded] = /^([^+]+)\+([0-9a-f]{8})\+(.+)$/.exec(text) ?? []
  if (!name || !encoded) throw new InputError('malformed', 'a verifier key must read name+id+key')
  const bytes = fromBase64(encoded, `the verifier key of ${name}`)
  const type = (Object.keys(KEY_TYPES) as NoteKeyType[]).find((each) => KEY_TYPES[each] === bytes[0])
  if (!type || bytes.length !== 33) throw new InputError('unsupported', `the key of ${name} is not an Ed25519 key`)
  const key = noteKey(name, type, toHex(bytes.subarray(1)))
  if (key.id !== id) throw new InputError('malformed', `the verifier key of ${name} does not match its id`)
  return key
}

export function parseNote(note: string): Note {
  if (note.length > LIMITS.noteBytes || toUtf8(note).length > LIMITS.noteBytes)
    throw new InputError('too-large', `a note is limited to ${LIMITS.noteBytes} bytes`)
  if (!note.isWellFormed() || CONTROL.test(note)) {
    throw new InputError('malformed', 'the note holds a control character, such as a tab or a carriage return')
  }
  const cut = note.lastIndexOf('\n\n')
  if (cut < 0 || !note.endsWith('\n') || cut + 2 === note.length) {
    throw new InputError('malformed', 'the note must end in a blank line and then whole signature lines')
  }
  const lines = note.slice(cut + 2, -1).split('\n')
  if (lines.length > LIMITS.noteSignatures) {
    throw new InputError('too-large', `a note is limited to ${LIMITS.noteSignatures} signatures`)
  }
  return { text: note.slice(0, cut + 1), lines: lines.map(parseNoteLine) }
}

/** Takes the line without its newline. */
export function parseNoteLine(line: string): NoteLine {
  const [, name, encoded] = /^— ([^ ]+) ([^ ]+)$/.exec(line) ?? []
  if (!name || !encoded || !KEY_NAME.test(name)) {
    throw new InputError('malformed', 'a signature line must read: an em dash, a name, base64')
  }
  const bytes = fromBase64(encoded, `the signature of ${name}`)
  if (bytes.length < 5) throw new InputError('malformed', `the signature of ${name} is too short`)
  return { name, keyId: toHex(bytes.subarray(0, 4)), signature: bytes.subarray(4) }
}

export function formatNoteLine({ name, keyId, signature }: NoteLine): string {
  return `— ${name} ${toBase64(joinBytes([fromHex(keyId), signature]))}\n`
}

export function formatNote({ text, lines }: Note): string {
  return `${text}\n${lines.map(formatNoteLine).join('')}`
}

export function signNote(text: string, name: string, signer: Signer): NoteLine {
  return { name, keyId: noteKey(name, 'signature', signer.publicKey).id, signature: signer.sign(toUtf8(text)) }
}

export function cosignNote(text: string, name: string, signer: Signer, seconds: number): NoteLine {
  const time = new Uint8Array(8)
  viewOf(time).setBigUint64(0, BigInt(seconds))
  const signature = joinBytes([time, signer.sign(cosignedBytes(text, BigInt(seconds)))])
  return { name, keyId: noteKey(name, 'cosignature', signer.publicKey).id, signature }
}

export function isLineOf(line: NoteLine, key: NoteKey): boolean {
  return line.name === key.name && line.keyId === key.id
}

export function verifyNoteLine(text: string, line: NoteLine, key: NoteKey, verify: Verify = verifySignature): boolean {
  if (!isLineOf(line, key)) return false
  if (key.type === 'signature') return verify(key.publicKey, line.signature, toUtf8(text))
  if (line.signature.length !== 72) return false
  const seconds = viewOf(line.signature).getBigInt64(0)
  return seconds >= 0n && verify(key.publicKey, line.signature.subarray(8), cosignedBytes(text, seconds))
}

/** The keys that signed, each once. Lines of unknown keys are skipped; a bad line of a known key sinks the note. */
export function signersOf(note: Note, keys: readonly NoteKey[], verify: Verify = verifySignature): NoteKey[] {
  return keys.filter((key) => {
    const lines = note.lines.filter((line) => isLineOf(line, key))
    if (lines.some((line) => !verifyNoteLine(note.text, line, key, verify))) {
      throw new IntegrityError('bad-signature', `the signature line of ${key.name} does not verify`)
    }
    return lines.length > 0
  })
}

function typedKey(type: NoteKeyType, publicKey: Hex): Uint8Array {
  return joinBytes([Uint8Array.of(KEY_TYPES[type]), fromHex(publicKey)])
}

function cosignedBytes(text: string, seconds: bigint): Uint8Array {
  return toUtf8(`cosignature/v1\ntime ${seconds}\n${text}`)
}
