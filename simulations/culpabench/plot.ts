// The responsibility errors as an SVG: a panel for each family, a bar for each method, a diamond for the paper's figure.
import { METHODS } from './scoring.js'
import type { FamilySummary, Summary } from './summary.js'

const COLUMNS = 5
const [LABELS, PANEL, BAR, ROW, TOP] = [130, 160, 110, 18, 56]

export function plotErrors({ families }: Summary): string {
  const panels = Object.entries(families)
  const methods = METHODS.filter((method) => panels.some(([, { error }]) => method in error))
  const height = (methods.length + 2.5) * ROW
  const shapes = panels.map(([name, family], i) => {
    const column = i % COLUMNS
    const labels = methods.map(
      (method, row) => `<text x="-8" y="${(row + 1) * ROW + 4}" text-anchor="end">${method}</text>`,
    )
    const place = `translate(${LABELS + column * PANEL} ${TOP + Math.floor(i / COLUMNS) * height})`
    return `<g transform="${place}">${column === 0 ? labels.join('') : ''}${panel(name, family, methods)}</g>`
  })
  const size = `0 0 ${LABELS + COLUMNS * PANEL} ${TOP + Math.ceil(panels.length / COLUMNS) * height}`
  const title =
    'Responsibility error, from 0 to 1 (lower is better). Bars are ours; a diamond marks the figure in the paper.'
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="${size}" font-family="sans-serif" font-size="11" role="img">
<title>${title}</title>
<rect width="100%" height="100%" fill="#fff"/>
<text x="12" y="22" font-size="13">${title}</text>
${shapes.join('\n')}
</svg>
`
}

function panel(name: string, { adverse, error, paper }: FamilySummary, methods: readonly string[]): string {
  const rows = methods.map((method, row) => {
    const [y, ours, theirs] = [(row + 1) * ROW, error[method], paper[method]]
    if (ours === undefined) return ''
    const diamond =
      theirs === undefined ? '' : `<path d="M${(theirs * BAR).toFixed(1)} ${y - 5}l4 5l-4 5l-4 -5z" fill="#d55e00"/>`
    return [
      `<rect y="${y - 6}" width="${BAR}" height="12" fill="#eee"/>`,
      `<rect y="${y - 6}" width="${(ours * BAR).toFixed(1)}" height="12" fill="#0072b2"/>${diamond}`,
      `<text x="${BAR + 7}" y="${y + 4}">${ours.toFixed(3)}</text>`,
    ].join('')
  })
  return `<text font-weight="bold">${name} (${adverse})</text>${rows.join('')}`
}
