// Who&When: name the agent and the step that decided a failure. Scored by exact match.
import { JUDGES } from '../../baselines/judges.js'
import { attributeByStructure, attributeWithModel, type LinkedTrace } from '../../baselines/structural.js'
import type { Experiment } from '../experiment.js'

export interface LabelledTrace {
  /** The folder that it came from. */
  readonly subset: string
  readonly file: string
  readonly trace: LinkedTrace
  /** The benchmark's label. No method sees it. */
  readonly mistake: { readonly agent: string; readonly step: number }
}

/** With the paper's accuracy for the agent and for the step, on all 184 traces. */
const METHODS: Readonly<Record<string, readonly [string, string]>> = {
  structural: ['-', '-'],
  'structural-with-model': ['0.408', '0.321'],
  'judge-all-at-once': ['0.413', '0.255'],
  'judge-step-by-step': ['0.511', '0.304'],
  'judge-binary-search': ['0.418', '0.337'],
  random: ['-', '-'],
  trivial: ['-', '-'],
}

export const whoAndWhen: Experiment = {
  name: 'who-and-when',
  title: 'Who&When',
  isFixed: true,
  groups({ traces = [] }) {
    const subsets = [...new Set(traces.map(({ subset }) => subset))]
    return Object.fromEntries(subsets.map((name) => [name, traces.filter(({ subset }) => subset === name).length]))
  },

  async run(name, _random, { traces = [], chat }, draw) {
    const subset = traces.filter((each) => each.subset === name)
    const { file, trace, mistake } = subset[draw] as LabelledTrace
    const guesses: Record<string, number | null> = { structural: attributeByStructure(trace) }
    if (chat) {
      guesses['structural-with-model'] = await attributeWithModel(trace, chat)
      for (const [method, judge] of Object.entries(JUDGES)) guesses[method] = await judge(trace, chat)
    }
    const agents = new Set(trace.steps.map(({ agent }) => agent))
    const measures: Record<string, number> = {
      'random agent': Number(agents.has(mistake.agent)) / agents.size,
      'random step': 1 / trace.steps.length,
      'trivial agent': Number(trivialRule(subset)(trace) === mistake.agent),
      'trivial step': Number(mistake.step === 1),
    }
    for (const [method, step] of Object.entries(guesses)) {
      measures[`${method} agent`] = Number(trace.steps[step ?? -1]?.agent === mistake.agent)
      measures[`${method} step`] = Number(step === mistake.step)
    }
    return { measures, detail: { file, mistake, guesses } }
  },

  figures: (all) =>
    ['agent', 'step'].flatMap((part, i) =>
      Object.entries(METHODS).map(([method, paper]) =>
        all.average(`Right ${part}: ${method}`, paper[i] as string, `${method} ${part}`),
      ),
    ),
}

/**
 * The better, on this subset, of "the first speaker" and "always the agent that is blamed most". It is chosen with
 * the labels in hand, which flatters it.
 */
function trivialRule(subset: readonly LabelledTrace[]): (trace: LinkedTrace) => string | undefined {
  const rules = [
    ({ steps }: LinkedTrace): string | undefined => steps[0]?.agent,
    ...subset.map(
      ({ mistake }) =>
        (): string =>
          mistake.agent,
    ),
  ]
  const hits = rules.map((rule) => subset.filter(({ trace, mistake }) => rule(trace) === mistake.agent).length)
  return rules[hits.indexOf(Math.max(...hits))] as (trace: LinkedTrace) => string | undefined
}
