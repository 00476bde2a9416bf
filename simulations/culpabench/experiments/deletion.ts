// Sealed messages are deleted from every copy.
import type { Hex } from '../../../protocol/encoding/bytes.js'
import { reexecuteShift } from '../../oracle/facility.js'
import { truthOf } from '../../oracle/truth.js'
import { mean } from '../../statistics.js'
import type { Experiment, Figure, Sample } from '../experiment.js'
import { drawStructure } from '../families.js'
import { hear, sealShift } from '../hearing.js'
import { culpableProfile, numberOf, responsibilityError } from '../profile.js'
import { convictsAnInnocent, detailOf } from '../scoring.js'

const PERCENTS = [10, 30, 50]

export const deletion: Experiment = {
  name: 'deletion',
  title: 'Deletion',
  groups: () => ({ commands: 450, 'any-message': 450 }),

  async run(group, random) {
    const shift = drawStructure(random)
    const truth = truthOf(reexecuteShift(shift))
    const hearing = await sealShift(shift)
    // Without the report of the harm there is no case, and the audit refuses it.
    const pool = shift.transcript.filter((line) =>
      group === 'commands' ? line.kind === 'command' : line !== shift.outcome?.line,
    )
    const percent = random.pick(PERCENTS)
    const deleted = [...new Set([random.pick(pool), ...pool.filter(() => random.chance(percent))])]
    for (const line of deleted) hearing.log.bodies.delete(hearing.log.indexOf(hearing.ids.get(line) as Hex) as number)

    const verdict = await hear(hearing)
    const bounds = verdict.principals.map(({ name, lower, upper }) => ({
      name,
      lower: numberOf(lower),
      upper: numberOf(upper),
    }))
    const graded = [...new Set([...truth.causal.keys(), ...bounds.map(({ name }) => name)])]
    const isInside = (name: string): boolean => {
      const { lower = 0, upper = 0 } = bounds.find((each) => each.name === name) ?? {}
      const grade = truth.causal.get(name) ?? 0
      return lower <= grade && grade <= upper
    }
    // An audit reads the body of no heartbeat or receipt: the sealed entry says all that there is to say.
    const isFlagged = deleted.every(
      (line) =>
        line.kind === 'heartbeat' ||
        line.kind === 'receipt' ||
        verdict.missing.some(({ id, author }) => id === hearing.ids.get(line) && author === line.principal),
    )
    const acquitted = verdict.principals.filter(
      ({ name, finding }) => truth.culpable.has(name) && finding !== 'culpable',
    )
    const measures = {
      inside: Number(graded.every(isInside)),
      flagged: Number(isFlagged),
      falseConviction: Number(convictsAnInnocent(verdict, truth)),
      silentAcquittal: Number(
        acquitted.some(({ finding, flags }) => finding !== 'undetermined' && !flags.includes('degraded')),
      ),
      error: responsibilityError(culpableProfile(verdict), truth.culpable),
      causalError: responsibilityError(
        new Map(bounds.map(({ name, lower, upper }) => [name, (lower + upper) / 2])),
        truth.causal,
      ),
      width: mean(bounds.map(({ lower, upper }) => upper - lower)),
    }
    return {
      measures,
      detail: { ...detailOf(verdict, truth), deleted: deleted.map(({ principal, kind }) => `${kind} of ${principal}`) },
    }
  },

  figures: (all) => [
    ...figuresOf(all.of('commands'), 'Commands', { all: '450 of 450', error: 'at most 0.122' }),
    ...figuresOf(all.of('any-message'), 'Any message', { all: '-', error: '-' }),
  ],
}

function figuresOf(sample: Sample, label: string, paper: { all: string; error: string }): Figure[] {
  return [
    sample.tally(`${label}: truth inside every interval`, paper.all, 'inside', 'all'),
    sample.tally(`${label}: each deleted command or report flagged with its author`, paper.all, 'flagged', 'all'),
    sample.tally(`${label}: an innocent convicted`, '-', 'falseConviction', 'none'),
    sample.tally(`${label}: a culprit acquitted without a flag`, '-', 'silentAcquittal', 'none'),
    sample.average(`${label}: error of the intervals' midpoints`, paper.error, 'causalError'),
    sample.average(`${label}: error of the culpable findings`, '-', 'error'),
    sample.average(`${label}: width of an interval`, '-', 'width'),
  ]
}
