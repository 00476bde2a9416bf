// Two signatures that no honest holder of one key makes. As CBOR:
//
//   [0, note, note]                        roots: two roots at one size
//   [1, note, note, prefix root, proof]    trees: the larger tree does not begin with the smaller
//   [2, ballot, ballot]                    ballots: two votes or proposals at one step of a round
//   [3, body, body]                        messages: two at one place of a stream
import { equalBytes, type Hex } from '../encoding/bytes.js'
import { decodeCbor, encodeCbor } from '../encoding/cbor.js'
import { readBytes, readList, readText, readTuple, readWord } from '../encoding/fields.js'
import { IntegrityError } from '../errors.js'
import { LIMITS } from '../limits.js'
import { decodeMessage, isSignedBy } from '../record/message.js'
import type { Network } from '../registry/founding.js'
import type { History } from '../registry/history.js'
import { type Hash, verifyConsistency } from '../tlog/merkle.js'
import { verifyNoteLine } from '../tlog/note.js'
import { decodeBallot, isBallotOf } from './ballot.js'
import { cosignerKeyOf, openCheckpoint } from './seal.js'

const KINDS = ['roots', 'trees', 'ballots', 'messages'] as const

interface TwoRoots {
  readonly kind: 'roots'
  readonly first: string
  readonly second: string
}

interface TwoTrees {
  readonly kind: 'trees'
  /** The smaller tree's checkpoint. */
  readonly first: string
  readonly second: string
  /**
   * The root that the larger tree has at the smaller size, and the proof of that. A consistency proof that merely
   * fails would convict nobody, since anyone can make one.
   */
  readonly prefixRoot: Hash
  readonly proof: readonly Hash[]
}

interface TwoStatements {
  readonly kind: 'ballots' | 'messages'
  readonly first: Uint8Array
  readonly second: Uint8Array
}

export type Equivocation = TwoRoots | TwoTrees | TwoStatements

/** The part of the registry that a proof is checked against. */
export interface KeyHistory {
  readonly network: Network
  readonly keepers: History<{ readonly key: Hex }>
  readonly members: History<{ readonly key: Hex }>
}

export function encodeEquivocation(proof: Equivocation): Uint8Array {
  const extra = proof.kind === 'trees' ? [proof.prefixRoot, proof.proof] : []
  return encodeCbor([KINDS.indexOf(proof.kind), proof.first, proof.second, ...extra])
}

export function decodeEquivocation(bytes: Uint8Array): Equivocation {
  const what = 'the equivocation proof'
  const fields = readList(decodeCbor(bytes, what, 3 * LIMITS.noteBytes), `${what}'s fields`, 5)
  const kind = readWord(fields[0], `${what}'s kind`, KINDS)
  const [, first, second, prefixRoot, path] = readTuple(fields, what, kind === 'trees' ? 5 : 3)
  if (kind === 'ballots' || kind === 'messages') {
    return { kind, first: readBytes(first, 'a signed statement'), second: readBytes(second, 'a signed statement') }
  }
  const notes = { first: readText(first, 'a checkpoint'), second: readText(second, 'a checkpoint') }
  if (kind === 'roots') return { kind, ...notes }
  const proof = readList(path, "the consistency proof's hashes", 64).map((hash) => readBytes(hash, 'a hash', 32))
  return { kind, ...notes, prefixRoot: readBytes(prefixRoot, 'the prefix root', 32), proof }
}

/** The names that signed both sides with one key. Refuses a proof that shows nothing. */
export function checkEquivocation(proof: Equivocation, keys: KeyHistory): string[] {
  const signers = signersOfBoth(proof, keys)
  if (signers.length === 0) throw unproven('no one key of this network signed both sides')
  return signers
}

function signersOfBoth(proof: Equivocation, keys: KeyHistory): string[] {
  switch (proof.kind) {
    case 'roots':
    case 'trees':
      return cosignersOfBoth(proof, keys)
    case 'ballots':
      return voterOfBoth(proof, keys)
    case 'messages':
      return authorOfBoth(proof, keys)
  }
}

function cosignersOfBoth(proof: TwoRoots | TwoTrees, { network, keepers }: KeyHistory): string[] {
  const a = openCheckpoint(proof.first, network)
  const b = openCheckpoint(proof.second, network)
  if (proof.kind === 'roots') {
    if (a.size !== b.size || equalBytes(a.root, b.root)) throw unproven('these are not two roots at one size')
  } else {
    const isPrefix = a.size < b.size && verifyConsistency(a.size, proof.prefixRoot, b.size, b.root, proof.proof)
    if (!isPrefix || equalBytes(proof.prefixRoot, a.root)) throw unproven('it does not show that the trees differ')
  }
  return keepers.names().filter((name) =>
    keepers.ever(name).some(({ value: { key } }) => {
      const cosigner = cosignerKeyOf(network, { name, key })
      return [a, b].every(({ text, lines }) => lines.some((line) => verifyNoteLine(text, line, cosigner)))
    }),
  )
}

function voterOfBoth(proof: TwoStatements, { network, keepers }: KeyHistory): string[] {
  const a = decodeBallot(proof.first)
  const b = decodeBallot(proof.second)
  const isOnePlace = a.keeper === b.keeper && a.epoch === b.epoch && a.round === b.round && a.step === b.step
  if (!isOnePlace || equalBytes(a.signed, b.signed)) throw unproven('these are not two ballots for one step')
  const signedBoth = (key: Hex): boolean => isBallotOf(a, network.id, key) && isBallotOf(b, network.id, key)
  return keepers.ever(a.keeper).some(({ value }) => signedBoth(value.key)) ? [a.keeper] : []
}

function authorOfBoth(proof: TwoStatements, { network, members }: KeyHistory): string[] {
  const a = decodeMessage(proof.first)
  const b = decodeMessage(proof.second)
  const isOnePlace = a.author === b.author && a.seq === b.seq && a.kind !== 'registry'
  if (!isOnePlace || a.id === b.id) throw unproven('these are not two messages at one place of a stream')
  const signedBoth = (key: Hex): boolean => [a, b].every((each) => each.network === network.id && isSignedBy(each, key))
  return members.ever(a.author).some(({ value }) => signedBoth(value.key)) ? [a.author] : []
}

function unproven(reason: string): IntegrityError {
  return new IntegrityError('bad-proof', `the proof shows no equivocation: ${reason}`)
}
