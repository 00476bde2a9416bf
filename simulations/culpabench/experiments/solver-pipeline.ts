// The solver pipeline on GSM8K, with faults put in at the rates below.
import { JUDGES, traceOf } from '../../baselines/judges.js'
import { MemoryCast } from '../../memory-cast.js'
import { reexecutePipeline } from '../../oracle/pipeline.js'
import { truthOf } from '../../oracle/truth.js'
import { type Faults, liveWork, recordedWork, runPipeline, SOLVERS } from '../../pipeline/pipeline.js'
import { pipelineCase, recordPipeline } from '../../pipeline/recording.js'
import { livePipelineStack, pipelineStack } from '../../pipeline/stack.js'
import type { Random } from '../../random.js'
import type { Experiment, Figure, Sample } from '../experiment.js'
import { hear } from '../hearing.js'
import { profileOf } from '../profile.js'
import { commonProfiles, convictsAnInnocent, detailOf, errorsOf, isExact } from '../scoring.js'

/** In this share of cases a solver slips, and, independently, in this share the aggregator copies one solver. */
const FAULT_PERCENT = 30

const CASES = 3 * 480

export const solverPipeline: Experiment = {
  name: 'pipeline',
  title: 'Solver pipeline',
  groups: ({ problems, chat, live }) => ({
    recorded: problems ? CASES : 0,
    live: problems && chat && live ? CASES : 0,
  }),

  async run(mode, random, { problems = [], chat, live }) {
    const problem = random.pick(problems)
    const isLive = mode === 'live' && chat !== undefined && live !== undefined
    const work = isLive ? await liveWork(problem, random, chat) : recordedWork(problem, random)
    const faults = drawFaults(random)
    const run = runPipeline(problem, work, faults)
    if (run.isAccepted) return { measures: { adverse: 0 } }

    const incident = reexecutePipeline(run)
    const truth = truthOf(incident)
    const stack = isLive ? livePipelineStack(chat, live) : pipelineStack()
    const cast = new MemoryCast()
    const ids = await recordPipeline(cast, run, stack)
    const verdict = await hear({ log: cast.log, ids, incident: pipelineCase(stack), stack })
    const wrong = run.votes.filter(({ answer }) => answer !== problem.expected).map(({ solver }) => solver)
    const trace = traceOf(
      'Three solvers and an aggregator, who must give their majority, got a problem wrong.',
      run.transcript,
    )
    const profiles = {
      ...(await commonProfiles(verdict, incident, trace, chat)),
      'gold-informed': profileOf(verdict, ({ name, finding }) => finding === 'culpable' || wrong.includes(name)),
    }
    const measures = {
      adverse: 1,
      hasCulprit: Number(truth.culpable.size > 0),
      exact: Number(isExact(verdict, truth, ids)),
      falseConviction: Number(convictsAnInnocent(verdict, truth)),
    }
    return {
      measures: { ...measures, ...errorsOf(profiles, truth) },
      detail: { ...detailOf(verdict, truth), problem: problem.number, faults: { ...faults } },
    }
  },

  figures(all) {
    const [recorded, live] = [all.of('recorded'), all.of('live')]
    return [
      recorded.tally('Recorded: adverse', '145 of 1440', 'adverse'),
      recorded.tally('Recorded: adverse, and somebody culpable', '-', 'hasCulprit'),
      recorded.tally('Recorded: exact cause sets', '-', 'exact', 'all'),
      all.tally('An innocent convicted', '-', 'falseConviction', 'none'),
      ...errorFigures(recorded, 'Recorded'),
      ...errorFigures(recorded.where('hasCulprit'), 'Recorded, somebody culpable'),
      ...(live.results.length > 0 ? errorFigures(live, 'Live') : [live.average('Live', '-', 'audita')]),
    ]
  },
}

function errorFigures(sample: Sample, label: string): Figure[] {
  const judges = Object.keys(JUDGES).filter((name, i) => i === 0 || sample.mean(name) !== null)
  return [
    sample.average(`${label}: deployable`, '0.159', 'audita'),
    sample.average(`${label}: gold-informed`, '0.170', 'gold-informed'),
    sample.average(`${label}: shapley`, '0.223', 'shapley'),
    sample.average(`${label}: single-site`, '0.408', 'single-site'),
    sample.average(`${label}: causal-only`, '0.408', 'causal-only'),
    ...judges.map((name, i) => sample.average(`${label}: ${name}`, i === 0 ? '0.589' : '-', name)),
  ]
}

function drawFaults(random: Random): Faults {
  const slip = { solver: random.pick(SOLVERS), by: random.pick([-1, 1]) * random.integer(1, 9) }
  const copy = random.pick(SOLVERS)
  return { ...(random.chance(FAULT_PERCENT) && { slip }), ...(random.chance(FAULT_PERCENT) && { copy }) }
}
