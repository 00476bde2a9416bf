// A standard written out, so that those who endorse it see what each duty will test.
import type { Duty } from '../../verdict/standard/duty.js'
import { formatDuration } from '../../verdict/standard/fields.js'
import { READY_DUTIES } from '../../verdict/standard/ready-duties.js'
import type { Standard } from '../../verdict/standard/standard.js'
import { terminalText } from '../terminal-text.js'

export function standardText({ name, margin, lookBack, lateness, outcomes, duties }: Standard): string {
  const lines = [
    `${name}: no mistakes. Margin ${margin}, look-back ${formatDuration(lookBack)}, lateness ${formatDuration(lateness)}.`,
    ...[...outcomes].flatMap(([each, { kind, predicate }]) => [
      '',
      `outcome ${each} (${kind})`,
      term('predicate', predicate),
    ]),
    ...duties.flatMap(dutyLines),
  ]
  return lines.map(terminalText).join('\n')
}

export function readyDutiesText(): string {
  return Object.entries(READY_DUTIES)
    .map(([name, { summary, example }]) => `# ${summary}\nuse: ${name}\nwith: ${example}`)
    .join('\n\n')
}

function dutyLines({ name, basis, binds, from, terms }: Duty): string[] {
  const written = Object.entries(terms).flatMap(([field, value]) =>
    value === undefined ? [] : [term(field, typeof value === 'number' ? formatDuration(value) : value)],
  )
  const sources = from.join() === '*' ? [] : [term('from', from.join(', '))]
  return ['', `duty ${name} (${basis})`, term('binds', binds.join(', ')), ...sources, ...written]
}

function term(field: string, text: string): string {
  return `  ${field.padEnd(10)}${text.replace(/\s*\n\s*/g, ' ')}`
}
