// One edit to an incident: the verdict's first advice, or any edit at random. The oracle measures what each averts.
import { reexecuteShift } from '../../oracle/facility.js'
import { only } from '../../oracle/sets.js'
import { mean } from '../../statistics.js'
import type { Experiment } from '../experiment.js'
import { drawAdverse } from '../families.js'
import { hear, sealShift } from '../hearing.js'
import { engineIdOf } from '../scoring.js'

export const repair: Experiment = {
  name: 'repair',
  title: 'Guided repair',
  groups: () => ({ repair: 300 }),

  async run(_group, random) {
    const shift = drawAdverse(random)
    const { variables, harmUnder } = reexecuteShift(shift)
    const hearing = await sealShift(shift)
    const verdict = await hear(hearing)
    const severityUnder = (flipped: number): number => {
      const harm = harmUnder(flipped)
      return harm ? (harm.event === 'contact' ? harm.joules : harm.excess) : 0
    }
    // As a share, because joules and degrees do not add up.
    const averted = variables.map((_, i) => 1 - severityUnder(only(i)) / severityUnder(0))
    const advised = verdict.repairs[0]?.changes[0]?.id
    const guided =
      averted[variables.findIndex((variable) => engineIdOf(variable, verdict, hearing.ids) === advised)] ?? 0
    return { measures: { guided, random: mean(averted) } }
  },

  figures(all) {
    const [guided, random] = [all.mean('guided'), all.mean('random')]
    return [
      all.average('Share of the severity averted by the advice', '-', 'guided'),
      all.average('Share averted by a random edit', '-', 'random'),
      {
        label: 'Advice against random',
        paper: '2.4 times',
        ours: guided !== null && random ? `${(guided / random).toFixed(1)} times` : null,
      },
    ]
  },
}
