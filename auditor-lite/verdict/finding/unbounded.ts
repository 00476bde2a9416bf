// Law 2, where the outcome's first report may be missing. Replay graded a later one, with another slice and other
// deadlines passed, and so bounds nothing about the first.
import type { Attribution, Responsibility } from '../../replay/attribution.js'

const OPEN = { lower: '0', upper: '1' } as const
const UNKNOWN: Responsibility = { ...OPEN, declared: OPEN }

export function unbounded(causes: Attribution, principals: Iterable<string>): Attribution {
  return {
    ...causes,
    variables: causes.variables.map((each) => ({
      ...each,
      ...UNKNOWN,
      gate: { ...each.gate, result: 'unknown' },
      doubt: 'the first report of the outcome may be missing',
    })),
    principals: new Map([...principals].map((name) => [name, UNKNOWN])),
    group: (ids) => ([...ids].length > 0 ? UNKNOWN : causes.group([])),
    receipts: [],
    certificates: [],
    certification: { ...causes.certification, exact: false, certificatesComplete: false },
  }
}
