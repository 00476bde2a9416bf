// The same sealed incident, judged under standards other than the registered one.
import { readStandard } from '../../../auditor-lite/verdict/standard/standard.js'
import type { Verdict } from '../../../auditor-lite/verdict/verdict.js'
import { facilityStandard, REGISTERED_TERMS } from '../../facility/standard.js'
import type { Experiment } from '../experiment.js'
import { drawAdverse } from '../families.js'
import { hear, sealShift } from '../hearing.js'

const OTHERS = Object.entries({
  'Speed limit doubled': { ...REGISTERED_TERMS, speed: 2 * REGISTERED_TERMS.speed },
  'Dispatchers answer for what they relay': { ...REGISTERED_TERMS, bindsDispatchers: true },
}).map(([label, terms]) => ({ label, standard: readStandard(facilityStandard(terms), label) }))

export const standards: Experiment = {
  name: 'standards',
  title: 'Another standard',
  groups: () => ({ standards: 300 }),

  async run(_group, random) {
    const hearing = await sealShift(drawAdverse(random))
    const registered = await hear(hearing)
    const flips: Record<string, number> = {}
    let isSame = true
    for (const { label, standard } of OTHERS) {
      const verdict = await hear(hearing, { standard })
      flips[label] = Number(culpritsIn(verdict) !== culpritsIn(registered))
      isSame &&= gradesIn(verdict) === gradesIn(registered)
    }
    return { measures: { ...flips, flipped: Math.max(...Object.values(flips)), sameCauses: Number(isSame) } }
  },

  figures: (all) => [
    all.tally('The same causal profile', 'all', 'sameCauses', 'all'),
    ...OTHERS.map(({ label }) => all.average(`${label}: share in which the culprits change`, '-', label)),
    all.average('Either standard: share in which the culprits change', '0.698', 'flipped'),
  ],
}

// Under a standard that was not registered, every finding is provisional.
function culpritsIn({ principals }: Verdict): string {
  const culprits = principals.filter(({ finding, provisional }) => (provisional?.finding ?? finding) === 'culpable')
  return culprits.map(({ name }) => name).join()
}

function gradesIn({ principals }: Verdict): string {
  return principals.flatMap(({ name, lower, upper }) => (upper === '0' ? [] : [name, lower, upper])).join()
}
