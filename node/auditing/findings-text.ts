// Findings and copies, for a terminal. The caller passes each line through `terminalText`.
import type { CopyState, RecordFindings } from '../../auditor-lite/record/sealed-record.js'
import { counted } from '../../auditor-lite/report/words.js'

const SHOWN = 20

export function section(title: string, lines: readonly string[]): string[] {
  const rest = lines.length > SHOWN ? [`and ${lines.length - SHOWN} more; --json lists them`] : []
  return lines.length === 0 ? [] : ['', title, ...[...lines.slice(0, SHOWN), ...rest].map((line) => `  ${line}`)]
}

export function copyLines(copies: readonly CopyState[]): string[] {
  const lines = copies.map(
    ({ name, state, size, reason }) =>
      `${name}: ${state}${state === 'behind' ? `, at ${size}` : ''}${reason ? ` (${reason})` : ''}`,
  )
  return section('Copies', lines)
}

export function suspectLine({ source, index, author, reason }: RecordFindings['suspect'][number]): string {
  const entry = index === undefined ? author : `entry ${index}${author ? ` by ${author}` : ''}`
  return [source, entry, reason].filter((part) => part !== undefined).join(': ')
}

export function missingLine({ index, author, citers, reason, unanswered }: RecordFindings['missing'][number]): string {
  const cited = citers.length > 0 ? `, cited by ${counted(citers.length, 'message')}` : ''
  return `entry ${index} by ${author}${cited}: ${reason}${unanswered ? `; no answer from ${unanswered.join(', ')}` : ''}`
}

export function findingLines({ suspect, missing }: RecordFindings): string[] {
  return [...section('Suspect', suspect.map(suspectLine)), ...section('Missing', missing.map(missingLine))]
}
