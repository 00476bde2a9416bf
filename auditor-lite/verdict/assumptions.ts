import type { Verdict } from './verdict.js'

/** What every verdict rests on, and what none can say. */
export const ASSUMPTIONS: Verdict['assumptions'] = [
  {
    name: 'A1',
    text: 'The stack re-executes the system faithfully. Its receipts are exact if it is pinned, and statistical if it is hosted.',
  },
  {
    name: 'A2',
    text: 'Principals influenced each other only through recorded messages. A spoken order or a shared file is not seen.',
  },
  { name: 'A3', text: "No signing key was stolen, so what a principal's key signed is that principal's conduct." },
  {
    name: 'completeness barrier',
    text: 'An honest error is no breach. Duties judge conduct against what a principal had received, never against the right answer, so a harm may have causes and no culprit.',
  },
  {
    name: 'legal caveat',
    text: 'This verdict informs legal judgment and does not replace it. Its grades are degrees of causal responsibility, not shares of liability, and need not sum to 1.',
  },
]
