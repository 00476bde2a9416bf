// What a keeper signs during agreement: the statement [network, keeper, step, epoch, round, value, valid round,
// signature]. A proposal's list of messages travels beside its ballot; `value` commits to it.
import { type Identity, type Verify, verifySignature } from '../crypto/signature.js'
import { statementFormat } from '../crypto/statement.js'
import { fromHex, type Hex } from '../encoding/bytes.js'
import { readHash, readInteger, readWord } from '../encoding/fields.js'
import { readKeeperName } from '../record/names.js'

export const STEPS = ['proposal', 'prevote', 'precommit'] as const
export type Step = (typeof STEPS)[number]

export interface BallotContent {
  readonly step: Step
  readonly epoch: number
  readonly round: number
  /** The leaf hash of the epoch's header; null is a vote for nothing. */
  readonly value: Hex | null
  /** The round in which a proposal's value gathered a quorum of prevotes; -1 if in none, and on every vote. */
  readonly validRound: number
}

export interface Ballot extends BallotContent {
  readonly network: Hex
  readonly keeper: string
  readonly bytes: Uint8Array
  readonly signed: Uint8Array
  readonly signature: Uint8Array
}

const format = statementFormat('ballot', 7, 256)

export function signBallot(content: BallotContent, { network, name, signer }: Identity): Ballot {
  const { step, epoch, round, value, validRound } = content
  const fields = [fromHex(network), name, STEPS.indexOf(step), epoch, round, value && fromHex(value), validRound]
  return decodeBallot(format.sign(fields, signer))
}

export function decodeBallot(bytes: Uint8Array): Ballot {
  const { fields, signed, signature } = format.open(bytes)
  const [network, keeper, stepCode, epoch, roundField, value, validRound] = fields
  const step = readWord(stepCode, "the ballot's step", STEPS)
  const round = readInteger(roundField, "the ballot's round")
  const isProposal = step === 'proposal'
  return {
    network: readHash(network, 'the network'),
    keeper: readKeeperName(keeper, "the ballot's keeper"),
    step,
    epoch: readInteger(epoch, "the ballot's epoch", 1),
    round,
    value: value === null && !isProposal ? null : readHash(value, "the ballot's value"),
    validRound: readInteger(validRound, "the ballot's valid round", -1, isProposal ? round - 1 : -1),
    bytes,
    signed,
    signature,
  }
}

export function isBallotOf(ballot: Ballot, network: Hex, key: Hex, verify: Verify = verifySignature): boolean {
  return ballot.network === network && verify(key, ballot.signature, ballot.signed)
}
