// The verdict for a spreadsheet: a row for each principal, as RFC 4180 has it.
import type { PrincipalVerdict, Verdict } from '../verdict/verdict.js'
import { ranked } from './model/summary.js'
import { shareOf } from './model/wording.js'
import { terminalText } from './terminal-text.js'

const dutiesThat = (status: string) => (each: PrincipalVerdict) =>
  each.duties.flatMap((duty) => (duty.status === status ? duty.duty : [])).join(', ')

// Grades are decimals, since a spreadsheet reads 1/2 as a date.
const COLUMNS: Readonly<Record<string, (each: PrincipalVerdict, verdict: Verdict) => string | number>> = {
  principal: ({ name }) => name,
  finding: ({ finding }) => finding,
  provisional: ({ provisional }) => provisional?.finding ?? '',
  lower: ({ lower }) => shareOf(lower),
  upper: ({ upper }) => shareOf(upper),
  breached: dutiesThat('breached'),
  not_evaluable: dutiesThat('not-evaluable'),
  flags: ({ flags }) => flags.join(', '),
  reason: ({ reason }) => reason,
  digest: (_, { digest }) => digest,
}

export function reportCsv(verdict: Verdict): string {
  const rows = ranked(verdict).map((each) => Object.values(COLUMNS).map((read) => cell(read(each, verdict))))
  // Without the byte-order mark, Excel guesses another encoding.
  return `\ufeff${[Object.keys(COLUMNS), ...rows].map((row) => `${row.join(',')}\r\n`).join('')}`
}

/** An apostrophe disarms a formula. Some locales split cells at semicolons, so one may also start there. */
function cell(value: string | number): string {
  if (typeof value === 'number') return String(value)
  const inert = terminalText(value).replace(/(^|;)(?=[\s"]*[=+\-@＝＋－＠])/g, "$1'")
  return `"${inert.replaceAll('"', '""')}"`
}
