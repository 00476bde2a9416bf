// The verdict for a ticket or an e-mail. It carries no evidence, only the digest by which to find it.
import { fingerprintOf } from '../../protocol/registry/founding.js'
import type { PrincipalVerdict } from '../verdict/verdict.js'
import type { Sheet } from './model/sheet.js'
import { stepsOf } from './model/steps.js'
import { cautionsOf, harmOf, headlineOf, ranked, remarksOf, reproduceCommand, storyOf, whyOf } from './model/summary.js'
import { clockOf, dateOf, FINDINGS, FLAGS, intervalOf, sentence } from './model/wording.js'
import { terminalText } from './terminal-text.js'

export function reportMarkdown(sheet: Sheet): string {
  const { verdict } = sheet
  const principals = ranked(verdict)
  const { told, untold } = storyOf(stepsOf(sheet))
  const blocks = [
    `# ${plain(headlineOf(verdict))}`,
    list([
      ...(verdict.case.title ? [`Filed as “${verdict.case.title}”`] : []),
      `Harm: ${harmOf(verdict)}`,
      `When: ${dateOf(verdict.harm.time)}`,
      `Record sealed by: ${sheet.cosigners.join(', ')}`,
      `Standard: ${verdict.standard?.name ?? 'none'}`,
    ]),
    '## Findings',
    ['| party | finding | responsibility | why |', '| --- | --- | --- | --- |', ...principals.map(row)].join('\n'),
    ...part('What happened', [
      ...told.map(({ time, principal, deed }) => `At ${clockOf(time)}, ${principal} ${deed}`),
      ...(untold > 0 ? [`And ${untold} more`] : []),
    ]),
    ...part('Also on the record', remarksOf(sheet)),
    ...part('What the evidence leaves open', cautionsOf(sheet)),
    ...part('Breaches and flags', principals.flatMap(points)),
    ...part(
      'Assumptions',
      verdict.assumptions.map(({ name, text }) => `${sentence(name)} ${text}`),
    ),
    '## Check it yourself',
    `- Network fingerprint: \`${fingerprintOf(sheet.network)}\`${sheet.takenOnTrust ? ' (taken on trust from the bundle)' : ''}\n- Verdict digest: \`${verdict.digest}\``,
    `\`\`\`sh\n${reproduceCommand(sheet)}\n\`\`\``,
  ]
  return `${blocks.join('\n\n')}\n`
}

function row(each: PrincipalVerdict): string {
  return `| ${[each.name, FINDINGS[each.finding].title, intervalOf(each), whyOf(each)].map(plain).join(' | ')} |`
}

function points({ name, breaches, notes }: PrincipalVerdict): string[] {
  return [
    ...breaches.map(({ duty, reason }) => `Breach of “${duty}” by ${name}: ${reason}`),
    ...notes.map(({ flag, reason }) => `${FLAGS[flag]} (${name}): ${reason}`),
  ]
}

function part(title: string, lines: readonly string[]): string[] {
  return lines.length > 0 ? [`## ${title}`, list(lines)] : []
}

function list(lines: readonly string[]): string {
  return lines.map((line) => `- ${plain(line)}`).join('\n')
}

/** Escapes what Markdown would read as markup, as the start of a block, or as an address to link. */
function plain(text: string): string {
  return terminalText(text)
    .trim()
    .replace(/[\\`*_[\]<>|~&#$@]|:(?=\/\/)|(?<=www)\.|^[-+=]|(?<=^\d+)[.)]/gi, '\\$&')
}
