// What `audita solve` prints.
import type { Model } from '../../auditor-lite/causal/model/model.js'
import { terminalText } from '../../auditor-lite/report/terminal-text.js'
import type { Row } from './rows.js'

export interface Solution {
  readonly variables: readonly Row[]
  readonly groups?: readonly Row[]
  readonly outcomeHolds: boolean
  readonly exact: boolean
  readonly steps: number
  readonly shortened: number
}

const NAMES_IN_A_CELL = 8
const WIDEST_PADDING = 48
const LISTS = ['cause', 'witness', 'absent', 'sufficient'] as const

/** One line to a variable: one line to each name of each cause would be a million lines for a thousand variables. */
export function solutionJson({ variables, groups, ...summary }: Solution): string {
  const member = (key: string, value: unknown): string =>
    terminalText(`${JSON.stringify(key)}: ${JSON.stringify(value)}`)
  const section = (key: string, rows: readonly Row[]): string =>
    `"${key}": {${rows.map(({ name, ...row }) => `\n    ${member(name, row)}`).join(',')}\n  }`
  const members = [
    ...Object.entries(summary).map(([key, value]) => member(key, value)),
    section('variables', variables),
    ...(groups ? [section('groups', groups)] : []),
  ]
  return `{\n  ${members.join(',\n  ')}\n}`
}

export function solutionText({ variables, groups }: Solution): string {
  return [table('variable', variables), ...(groups ? [table('group', groups)] : [])].join('\n\n')
}

export function warningsOf(solution: Solution, { outcome }: Model, budget: number): string[] {
  const warnings: [boolean, string][] = [
    [
      !solution.outcomeHolds,
      `The outcome does not come about: "${outcome.variable}" is ${!outcome.value} in this context. Nothing is its cause.`,
    ],
    [
      !solution.exact,
      `The model is too hard for a budget of ${budget} steps, so some grades are only bounds. A larger --budget may narrow them.`,
    ],
    [
      solution.shortened > 0,
      `Every grade is shown, but ${solution.shortened} rows had no room for all their lists. Ask for one with --variable.`,
    ],
  ]
  return warnings.filter(([applies]) => applies).map(([, text]) => text)
}

// Padded by hand: the table library takes minutes over 20,000 rows.
function table(heading: string, rows: readonly Row[]): string {
  const lists = LISTS.filter((key) => key === 'cause' || rows.some((row) => row[key] === null || row[key]?.length))
  const lines = [
    [heading, 'grade', ...lists],
    ...rows.map((row) => [row.name, gradeText(row), ...lists.map((key) => listText(row[key]))].map(terminalText)),
  ]
  const widths = (lines[0] ?? []).map((_, column) =>
    lines.reduce((width, cells) => Math.max(width, Math.min(cells[column]?.length ?? 0, WIDEST_PADDING)), 0),
  )
  const padded = (cells: string[]): string => cells.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join('  ')
  return lines.map((cells) => padded(cells).trimEnd()).join('\n')
}

function gradeText({ lower, upper, exact }: Row): string {
  if (lower === upper) return lower
  return `${exact ? '' : 'within '}[${lower}, ${upper}]`
}

function listText(names: readonly string[] | null | undefined): string {
  if (!names) return '(not shown)'
  const more = names.length > NAMES_IN_A_CELL ? ` and ${names.length - NAMES_IN_A_CELL} more` : ''
  return `${names.slice(0, NAMES_IN_A_CELL).join(', ')}${more}`
}
