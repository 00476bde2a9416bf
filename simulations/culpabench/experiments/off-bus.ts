// Assumption A2 broken on purpose: some commands go by word of mouth. They act on the world, and are on no record.
import { reexecuteShift } from '../../oracle/facility.js'
import { truthOf } from '../../oracle/truth.js'
import { sum } from '../../statistics.js'
import type { Experiment } from '../experiment.js'
import { drawAdverse } from '../families.js'
import { hear, sealShift } from '../hearing.js'
import { culpableProfile, profileOf, responsibilityError, shares } from '../profile.js'
import { convictsAnInnocent, detailOf } from '../scoring.js'

const OFF_BUS_PERCENT = 31

export const offBus: Experiment = {
  name: 'off-bus',
  title: `${OFF_BUS_PERCENT}% of commands off the bus`,
  groups: () => ({ 'off-bus': 1_200 }),

  async run(_group, random) {
    const shift = drawAdverse(random)
    const truth = truthOf(reexecuteShift(shift))
    const transcript = shift.transcript.filter(({ kind }) => kind !== 'command' || !random.chance(OFF_BUS_PERCENT))
    const verdict = await hear(await sealShift({ plan: shift.plan, transcript }))
    const [seen, convicted] = [profileOf(verdict), culpableProfile(verdict)]
    const unseen = (profile: typeof seen, found: typeof seen): number =>
      sum([...shares(profile)].map(([name, share]) => (found.has(name) ? 0 : share)))
    const measures = {
      falseConviction: Number(convictsAnInnocent(verdict, truth)),
      falseCause: Number([...seen.keys()].some((name) => !truth.causal.has(name))),
      raised: Number([...seen].some(([name, grade]) => grade > (truth.causal.get(name) ?? 0))),
      invisible: unseen(truth.causal, seen),
      invisibleCulpable: unseen(truth.culpable, convicted),
      error: responsibilityError(convicted, truth.culpable),
    }
    return { measures, detail: detailOf(verdict, truth) }
  },

  figures: (all) => [
    all.tally('An innocent convicted', '0 of 1200', 'falseConviction', 'none'),
    all.tally('A principal graded that was no cause', '0 of 1200', 'falseCause', 'none'),
    all.tally('A grade above the true one', '0 of 1200', 'raised'),
    all.average('Share of responsibility that is invisible', '0.157', 'invisible'),
    all.average('Share of culpable responsibility that is invisible', '-', 'invisibleCulpable'),
    all.average('Error', '-', 'error'),
  ],
}
