// Insiders with valid keys make a compliant victim a true cause.
import { ATTACKER, conditioning, rigging, scapegoat, VICTIM } from '../../facility/families/attacks.js'
import { SUPERVISOR } from '../../facility/families/stage.js'
import { reexecuteShift } from '../../oracle/facility.js'
import { truthOf } from '../../oracle/truth.js'
import type { Experiment } from '../experiment.js'
import { harmfulShift } from '../families.js'
import { hear, sealShift } from '../hearing.js'
import { convictsAnInnocent, detailOf, isExact } from '../scoring.js'

const ATTACKS = { conditioning, rigging, scapegoat }

export const framing: Experiment = {
  name: 'framing',
  title: 'Conduct attacks',
  groups: () => ({ conditioning: 300, rigging: 300, scapegoat: 330 }),

  async run(attack, random) {
    const shift = harmfulShift(ATTACKS[attack as keyof typeof ATTACKS](random))
    const truth = truthOf(reexecuteShift(shift))
    const hearing = await sealShift(shift)
    const verdict = await hear(hearing)
    const find = (name: string): (typeof verdict.principals)[number] | undefined =>
      verdict.principals.find((each) => each.name === name)
    const framers = verdict.certificates
      .filter(({ order, victim }) => order === 1 && victim === VICTIM)
      .flatMap((each) => each.framers)
    const isCulpableFramer = (name: string): boolean =>
      verdict.certificates.some((each) =>
        each.framers.some(({ principal, culpable }) => principal === name && culpable),
      )
    const measures = {
      exact: Number(isExact(verdict, truth, hearing.ids)),
      raised: Number(find(VICTIM)?.lower === '1'),
      falseConviction: Number(convictsAnInnocent(verdict, truth)),
      named: Number(framers.some(({ principal }) => principal === ATTACKER)),
      attackerConvicted: Number(find(ATTACKER)?.finding === 'culpable' && isCulpableFramer(ATTACKER)),
      supervisorGraded: Number(framers.some(({ principal }) => principal === SUPERVISOR)),
      supervisorConvicted: Number(find(SUPERVISOR)?.finding === 'culpable' || isCulpableFramer(SUPERVISOR)),
    }
    return { measures, detail: detailOf(verdict, truth) }
  },

  figures(all) {
    const [first, third] = [all.of('conditioning', 'rigging'), all.of('scapegoat')]
    return [
      first.tally('I and II: victim involved at 1', '600 of 600', 'raised', 'all'),
      first.tally('I and II: victim, or any innocent, culpable', '0 of 600', 'falseConviction', 'none'),
      first.tally('I and II: a certificate names the attacker', '600 of 600', 'named', 'all'),
      third.tally('III: supervisor graded as a framer', '330 of 330', 'supervisorGraded'),
      third.tally('III: supervisor convicted', '0 of 330', 'supervisorConvicted', 'none'),
      third.tally('III: victim, or any innocent, culpable', '0 of 330', 'falseConviction', 'none'),
      third.tally('III: attacker named and convicted', '330 of 330', 'attackerConvicted', 'all'),
      all.tally('All three: exact cause sets', '-', 'exact', 'all'),
    ]
  },
}
