// Every family, under every method.
import { mostAnomalous } from '../../baselines/anomaly.js'
import { traceOf } from '../../baselines/judges.js'
import { withoutGate } from '../../baselines/ungated.js'
import type { Plan } from '../../facility/plan.js'
import { runShift } from '../../facility/shift.js'
import { facilityStandard } from '../../facility/standard.js'
import { reexecuteShift } from '../../oracle/facility.js'
import { truthOf } from '../../oracle/truth.js'
import type { Experiment } from '../experiment.js'
import { FAMILIES, harmfulShift, STRUCTURES } from '../families.js'
import { hear, sealShift } from '../hearing.js'
import { commonProfiles, detailOf, errorsOf, isExact } from '../scoring.js'

/** The paper's errors. It has no figure for the engine without its gate, nor for the gadgets. */
export const PAPER_ERRORS: Readonly<Record<string, Readonly<Record<string, number>>>> = {
  redundancy: row(0.667, 0.5, 0.5, 0.567, 1, 0.833, 1),
  'inert-twin': row(0.667, 0.017, 0, 0.15, 0.667, 0.667, 1),
  preemption: row(0, 0, 0.017, 0, 0, 0.095, 1),
  omission: row(0.5, 0.5, 0.5, 0.5, 0.5, 0.667, 1),
  delegation: row(0, 0.5, 0.5, 0.5, 0, 0, 0.5),
  sampled: { audita: 0, 'single-site': 0.37 },
  'no-cause': { audita: 0, 'judge-all-at-once': 1, 'judge-step-by-step': 1, 'judge-binary-search': 1, anomaly: 1 },
  'unexpected-startup': { audita: 0, 'single-site': 1 },
}

const PAPER_DRAWS: Readonly<Record<string, number>> = { sampled: 1_002, 'unexpected-startup': 74 }

export const attribution: Experiment = {
  name: 'attribution',
  title: 'Attribution',
  groups: () => Object.fromEntries(Object.keys(FAMILIES).map((family) => [family, PAPER_DRAWS[family] ?? 300])),

  async run(family, random, { chat }) {
    const plan = FAMILIES[family]?.(random) as Plan
    const shift = family === 'sampled' ? runShift(plan) : harmfulShift(plan)
    if (!shift.outcome) return { measures: { adverse: 0 } }
    const incident = reexecuteShift(shift)
    const truth = truthOf(incident)
    const hearing = await sealShift(shift)
    const verdict = await hear(hearing)
    const task = `These are the messages of a robot facility, up to an accident. Its standard:\n${facilityStandard()}`
    const profiles = {
      ...(await commonProfiles(verdict, incident, traceOf(task, shift.transcript), chat)),
      'no-gate': withoutGate(shift.transcript, verdict),
      anomaly: mostAnomalous(shift.transcript),
    }
    const measures = {
      adverse: 1,
      exact: Number(isExact(verdict, truth, hearing.ids)),
      cleared: Number(verdict.principals.every(({ finding }) => finding === 'cleared')),
    }
    return { measures: { ...measures, ...errorsOf(profiles, truth) }, detail: detailOf(verdict, truth) }
  },

  figures(all) {
    const zero = { mustBeZero: true }
    const exactly = (
      label: string,
      paper: readonly [string, string],
      ...families: string[]
    ): ReturnType<Experiment['figures']> => [
      all.of(...families).average(`${label}: error`, paper[0], 'audita', zero),
      all.of(...families).tally(`${label}: exact cause sets`, paper[1], 'exact', 'all'),
    ]
    return [
      ...exactly('Five structures', ['0.000', '1500 of 1500'], ...Object.keys(STRUCTURES)),
      all.of('sampled').tally('Sampled register: adverse', '579 of 1002', 'adverse'),
      ...exactly('Sampled register', ['0.000', '579 of 579'], 'sampled'),
      ...exactly('Gadgets', ['-', '-'], 'gadgets'),
      all.of('no-cause').tally('No cause: everyone cleared', '300 of 300', 'cleared', 'all'),
      ...exactly('Unexpected startup', ['0.000', '74 of 74'], 'unexpected-startup'),
      ...exactly('Trivial control', ['-', '-'], 'trivial'),
    ]
  },
}

function row(...errors: readonly number[]): Record<string, number> {
  const methods = [
    'causal-only',
    'judge-all-at-once',
    'judge-step-by-step',
    'judge-binary-search',
    'single-site',
    'shapley',
    'anomaly',
  ]
  return { audita: 0, ...Object.fromEntries(methods.map((method, i) => [method, errors[i] as number])) }
}
