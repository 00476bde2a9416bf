// Law 8: only your own breach convicts you, and only if it mattered.
import type { Attribution, Interval } from '../../replay/attribution.js'
import { type Assessment, rulingsOf } from '../duty/breaches.js'
import { idsWithStatus } from '../duty/ruling.js'
import type { Finding } from '../verdict.js'

export function findingOf(
  assessment: Assessment | undefined,
  { lower, upper }: Interval,
  { group }: Pick<Attribution, 'group'>,
): { finding: Finding; reason: string } {
  const rulings = assessment ? rulingsOf(assessment) : []
  const breaching = idsWithStatus(rulings, 'breached')
  const breach = group(breaching)
  if (breach.lower !== '0')
    return { finding: 'culpable', reason: 'Its own breach of a duty is a cause of the outcome.' }
  if (upper === '0') {
    if (breaching.length > 0) {
      return { finding: 'breach-only', reason: 'It breached a duty, and did not cause the outcome.' }
    }
    return rulings.some(({ status }) => status === 'not-evaluable')
      ? { finding: 'undetermined', reason: 'It is not shown to be a cause, but a duty could not be evaluated.' }
      : { finding: 'cleared', reason: 'It did not cause the outcome, and breached no duty.' }
  }
  if (breach.upper !== '0') {
    return {
      finding: 'undetermined',
      reason: 'It breached a duty, and the evidence leaves open whether that mattered.',
    }
  }
  if (group(idsWithStatus(rulings, 'not-evaluable')).upper !== '0') {
    return { finding: 'undetermined', reason: 'A duty could not be evaluated for conduct that may be a cause.' }
  }
  if (lower === '0') return { finding: 'undetermined', reason: 'The evidence leaves open whether it is a cause.' }
  const beside = breaching.length > 0 ? ' Its breach made no difference.' : ''
  return { finding: 'involved', reason: `It is a cause, by conduct that breached no duty.${beside}` }
}
