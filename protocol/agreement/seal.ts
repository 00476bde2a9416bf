// A seal is a checkpoint with the cosignatures of a quorum of the keepers of its last epoch:
//
//   plant/5c1f…        the origin
//   1207
//   rO3…=
//
//   — plant/5c1f… …            one keeper signs as the log, which outside witnesses ask for
//   — plant/5c1f…/insurer …    cosignatures: only these count
import type { Identity, Verify } from '../crypto/signature.js'
import { InputError, IntegrityError } from '../errors.js'
import { type Card, type Network, quorumOf } from '../registry/founding.js'
import { type Checkpoint, formatCheckpoint, parseCheckpoint } from '../tlog/checkpoint.js'
import {
  cosignNote,
  isLineOf,
  type Note,
  type NoteKey,
  type NoteLine,
  noteKey,
  parseNote,
  signersOf,
  signNote,
  verifyNoteLine,
} from '../tlog/note.js'

type Keeper = Pick<Card, 'name' | 'key'>

export interface SignedCheckpoint extends Checkpoint, Note {}

export interface Seal extends SignedCheckpoint {
  readonly cosigners: readonly string[]
}

export function logKeyOf({ origin }: Network, { key }: Keeper): NoteKey {
  return noteKey(origin, 'signature', key)
}

export function cosignerKeyOf({ origin }: Network, { name, key }: Keeper): NoteKey {
  return noteKey(`${origin}/${name}`, 'cosignature', key)
}

export function signAsLog(checkpoint: Checkpoint, { signer }: Identity): NoteLine {
  return signNote(formatCheckpoint(checkpoint), checkpoint.origin, signer)
}

/** @param time in milliseconds; the line keeps whole seconds */
export function cosign(checkpoint: Checkpoint, { name, signer }: Identity, time: number): NoteLine {
  return cosignNote(formatCheckpoint(checkpoint), `${checkpoint.origin}/${name}`, signer, Math.floor(time / 1000))
}

/** Reads a checkpoint of this network. No signature is checked. */
export function openCheckpoint(note: string, network: Pick<Network, 'origin'>): SignedCheckpoint {
  const { text, lines } = parseNote(note)
  const checkpoint = parseCheckpoint(text)
  if (checkpoint.origin !== network.origin) {
    const found = JSON.stringify(checkpoint.origin.slice(0, 120))
    throw new InputError('wrong-network', `the checkpoint is of ${found}, and the founding file of "${network.origin}"`)
  }
  if (formatCheckpoint(checkpoint) !== text) throw new InputError('malformed', 'the checkpoint has extension lines')
  return { ...checkpoint, text, lines }
}

/** @param keepers those of the checkpoint's last epoch */
export function checkSeal(
  checkpoint: SignedCheckpoint,
  network: Network,
  keepers: readonly Keeper[],
  verify?: Verify,
): Seal {
  const logKeys = keepers.map((keeper) => logKeyOf(network, keeper))
  for (const line of checkpoint.lines) {
    // All keepers sign as the log under one name, and a faulty one can choose a key with another's four-byte id.
    const keys = logKeys.filter((key) => isLineOf(line, key))
    if (keys.length > 0 && !keys.some((key) => verifyNoteLine(checkpoint.text, line, key, verify))) {
      throw new IntegrityError('bad-signature', `the signature line of ${line.name} does not verify`)
    }
  }
  const cosigners = keepers
    .filter((keeper) => signersOf(checkpoint, [cosignerKeyOf(network, keeper)], verify).length > 0)
    .map(({ name }) => name)
  const quorum = quorumOf(keepers.length)
  if (cosigners.length < quorum) {
    const count = `${cosigners.length} of the ${quorum} cosignatures that seal it`
    throw new IntegrityError('not-sealed', `the checkpoint of size ${checkpoint.size} has ${count}`)
  }
  return { ...checkpoint, cosigners }
}
