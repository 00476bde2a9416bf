// The summary as Markdown, padded so that it reads as well in a terminal.
import { STRUCTURES } from './families.js'
import { METHODS } from './scoring.js'
import type { Summary } from './summary.js'

const NOT_RUN = 'not run'

export function formatSummary({ seeds, families, experiments, holds }: Summary): string {
  const names = Object.keys(families)
  const errors = [names.filter((name) => name in STRUCTURES), names.filter((name) => !(name in STRUCTURES))]
  const sections = Object.values(experiments).map(({ title, draws, figures }) => {
    const rows = figures.map(({ label, paper, ours, holds }) => [
      label,
      paper,
      ours ?? NOT_RUN,
      holds === undefined ? '' : holds ? 'holds' : 'FAILS',
    ])
    return `## ${title} (${draws} draws)\n\n${formatTable(['measure', 'paper', 'ours', 'guarantee'], rows)}`
  })
  return `${[
    `# CulpaBench, seed ${seeds.join(', ')}`,
    ...(names.length > 0
      ? [
          "## Responsibility error by method (the paper's in brackets)",
          ...errors.map((some) => errorTable(families, some)),
        ]
      : []),
    ...sections,
    holds ? 'Every guarantee that was tested held.' : 'A GUARANTEE FAILED: see the rows marked FAILS.',
  ].join('\n\n')}\n`
}

function errorTable(families: Summary['families'], names: readonly string[]): string {
  const cell = (name: string, method: string): string => {
    const [ours, paper] = [families[name]?.error[method], families[name]?.paper[method]]
    return `${ours?.toFixed(3) ?? NOT_RUN}${paper === undefined ? '' : ` (${paper.toFixed(3)})`}`
  }
  return formatTable(
    ['method', ...names],
    METHODS.map((method) => [method, ...names.map((name) => cell(name, method))]),
  )
}

function formatTable(head: readonly string[], rows: readonly (readonly string[])[]): string {
  const widths = head.map((title, i) => Math.max(title.length, ...rows.map((row) => row[i]?.length ?? 0)))
  const line = (cells: readonly string[]): string =>
    `| ${cells.map((cell, i) => cell.padEnd(widths[i] as number)).join(' | ')} |`
  return [head, widths.map((width) => '-'.repeat(width)), ...rows].map(line).join('\n')
}
