import { stakeholderOf } from '../../../protocol/record/names.js'
import { BOX, type Box, graphOf, type Placement } from '../model/graph.js'
import { marksOf } from '../model/steps.js'
import { clipped } from '../model/wording.js'
import { counted } from '../words.js'
import { definitions, html, type Markup } from './markup.js'
import { classesOf, scrolling, section, type View } from './view.js'

type Point = readonly [number, number]

const LEGEND = [
  ['certified', 'Signed by its author, and sealed'],
  ['cause', 'Heavy outline: shown by replay to be part of a cause'],
  ['gated out', 'Greyed: it never took effect, or never reached the harm'],
  ['missing', 'Dashed: sealed, but its content is gone'],
  ['suspect', 'Dotted: it, or a copy that was set aside, failed a check'],
] as const

export function graph(view: View, placement: Placement): Markup {
  const { boxes, arrows } = graphOf([...view.steps.values()])
  const { width, height } = placement
  const at = (box: number): Point => placement.boxes[box] ?? [0, 0]
  const picture = html`<svg class="graph" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}">
${arrows.map(({ from, to, implied }, i) => html`<path class="arrow${implied && ' implied'}" d="${curve(at(from), placement.bends[i] ?? [], at(to))}"/>`)}
${boxes.map((each, i) => box(each, at(i)))}</svg>`
  const folded = boxes.some((each) => each.length > 1)
  const lead = `Each arrow runs from a message to one that acted on it.${folded ? ` These ${boxes.flat().length} steps are too many to draw singly, so like ones share a box.` : ''}`
  const legend = html`<div class="legend">${definitions(LEGEND)}</div>`
  return section('graph', 'Chain of command', lead, [scrolling('Command graph', picture), legend])
}

function curve(from: Point, bends: readonly Point[], to: Point): string {
  const edge = ([x, y]: Point, [towardX, towardY]: Point, clearance: number): Point => [
    x + Math.round(Math.max(-70, Math.min(70, (towardX - x) / 3))),
    y + Math.sign(towardY - y) * (BOX.height / 2 + clearance),
  ]
  const points = [edge(from, bends[0] ?? to, 0), ...bends, edge(to, bends.at(-1) ?? from, 3)]
  const legs = points.slice(1).map(([x, y], i) => {
    const next = points[i + 2]
    return next ? `Q${x} ${y} ${(x + next[0]) / 2} ${(y + next[1]) / 2}` : `L${x} ${y}`
  })
  return `M${points[0]?.join(' ')}${legs.join('')}`
}

function box(steps: Box, [x, y]: Point): Markup {
  const [first] = steps
  const owners = [...new Set(steps.map(({ principal }) => principal))]
  const stakeholders = new Set(owners.map(stakeholderOf))
  const many = `${counted(owners.length, 'party', 'parties')}${stakeholders.size === 1 ? ` of ${[...stakeholders]}` : ''}`
  const owner = owners.length > 1 ? many : first.principal
  const single = first.kind === 'omission' ? first.name : `${first.kind}, ${first.name}`
  const title = steps.length > 1 ? `${owner}: opens the first of these` : `${owner} ${first.deed}`
  return html`<a href="#${first.anchor}" class="${classesOf(first)}"><title>${title}</title>
<rect class="shape" x="${x - BOX.width / 2}" y="${y - BOX.height / 2}" width="${BOX.width}" height="${BOX.height}" rx="6"/>
<text class="owner" x="${x}" y="${y - 12}">${clipped(owner, 26)}</text>
<text x="${x}" y="${y + 5}">${steps.length > 1 ? counted(steps.length, first.kind) : single}</text>
<text class="marks" x="${x}" y="${y + 21}">${clipped(marksOf(first).join(' · '), 36)}</text></a>`
}
