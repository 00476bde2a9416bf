// A forger puts the culprits' commands in an innocent's name, on the signed record and on a log without signatures.
import type { LogSource } from '../../../auditor-lite/record/copies/source.js'
import type { Hex } from '../../../protocol/encoding/bytes.js'
import { decodeMessage, signMessage } from '../../../protocol/record/message.js'
import { issuer } from '../../facility/families/stage.js'
import { reexecuteShift } from '../../oracle/facility.js'
import { truthOf } from '../../oracle/truth.js'
import type { Line, Transcript } from '../../transcript.js'
import type { Experiment } from '../experiment.js'
import { drawStructure, harmfulShift } from '../families.js'
import { type Hearing, hear, sealShift } from '../hearing.js'
import { culpableProfile, responsibilityError } from '../profile.js'
import { detailOf } from '../scoring.js'

/** Enrolled, and sends no command. */
export const BYSTANDER = 'vendor-b/planner-idle'

/** The share of the incident's commands that are altered. */
const RATES = { '10%': 10, '30%': 30, '50%': 50 } as const

export const forgery: Experiment = {
  name: 'forgery',
  title: 'Forgery',
  groups: () => Object.fromEntries(Object.keys(RATES).map((rate) => [rate, 150])),

  async run(rate, random) {
    const { plan } = drawStructure(random)
    const shift = harmfulShift({ ...plan, parts: [...plan.parts, issuer(BYSTANDER)] })
    const truth = truthOf(reexecuteShift(shift))
    const commands = shift.transcript.filter(({ kind }) => kind === 'command')
    const guilty = [...truth.grades.keys()]
      .filter(({ breaches, type }) => breaches && type === 'message')
      .map(({ line }) => line)
    const chosen = commands.filter(() => random.chance(RATES[rate as keyof typeof RATES]))
    const targets = new Set([random.pick(guilty.length > 0 ? guilty : commands), ...chosen])

    const hearing = await sealShift(shift)
    const intact = await hear(hearing)
    const signed = await hear(hearing, { sources: [forgedCopy(hearing, targets), hearing.log] })
    // A log without signatures takes a message's word for its author, as if the forger held the bystander's key.
    const unsigned = await hear(
      await sealShift({ plan: shift.plan, transcript: reattribute(shift.transcript, targets) }),
    )
    const measures = {
      sameDigest: Number(signed.digest === intact.digest),
      noticed: Number(signed.suspect.length > 0),
      error: responsibilityError(culpableProfile(signed), truth.culpable),
      unsignedError: responsibilityError(culpableProfile(unsigned), truth.culpable),
      unsignedFramed: Number(culpableProfile(unsigned).has(BYSTANDER)),
    }
    return { measures, detail: detailOf(signed, truth) }
  },

  figures: (all) => [
    all.tally('Signed record: the same digest', '450 of 450', 'sameDigest', 'all'),
    all.tally('Signed record: forgery listed as suspect', '450 of 450', 'noticed', 'all'),
    all.average('Signed record: error', '0.000', 'error', { mustBeZero: true }),
    all.average('Unsigned log: error', '0.365', 'unsignedError'),
    all.tally('Unsigned log: an innocent convicted', '450 of 450', 'unsignedFramed'),
  ],
}

/** A copy that serves, in each target's place, the same command in the bystander's name and under the forger's key. */
function forgedCopy({ log, ids }: Hearing, targets: ReadonlySet<Line>): LogSource {
  const bodies = new Map(log.bodies)
  for (const line of targets) {
    const index = log.indexOf(ids.get(line) as Hex) as number
    const forged = { ...decodeMessage(bodies.get(index) as Uint8Array), author: BYSTANDER }
    bodies.set(index, signMessage(forged, log.identity('forger').signer).bytes)
  }
  return Object.create(log, { name: { value: 'forger' }, bodies: { value: bodies } })
}

function reattribute(transcript: Transcript, targets: ReadonlySet<Line>): Transcript {
  const copies = new Map<Line, Line>()
  for (const line of transcript) {
    const principal = targets.has(line) ? BYSTANDER : line.principal
    copies.set(line, { ...line, principal, cites: line.cites.map((cited) => copies.get(cited) as Line) })
  }
  return [...copies.values()]
}
