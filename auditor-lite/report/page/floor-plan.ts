// The floor from above: the recorded run beside a run without a cause. With scripts off, both stand at the harm.
import type { Floor, FloorRun, Trace } from '../model/floor.js'
import { clipped, inSentence } from '../model/wording.js'
import { type Content, html, type Markup } from './markup.js'
import { section, type View } from './view.js'

const [WIDTH, MOST_HEIGHT, MARGIN] = [440, 330, 40]
type Point = readonly number[]

export function floorPlan(view: View, floor: Floor | null): Content {
  if (!floor) return null
  const { recorded, altered } = floor
  const tick = harmTick(floor, view.verdict.harm.time)
  const titles = altered.map(({ receipt }) => titleOf(receipt.cause, view))
  const caption = ({ harmed, trace }: FloorRun): string =>
    harmed
      ? 'The harm comes about.'
      : `This harm does not come about${trace.harms.length > 0 ? ', though another does' : ''}.`
  const figure = (run: FloorRun, title: string, i: number): Markup =>
    html`<figure data-run="${i}" ${i > 1 && html`hidden`}><figcaption><b>${title}</b><br>${caption(run)}</figcaption><div class="stage">${drawRun(floor, run, tick)}</div></figure>`
  const choice = html`<label>Compare <select id="run">${titles.map((title, i) => html`<option value="${i + 1}">${title}</option>`)}</select></label>`
  const body = html`<div class="runs">${figure(recorded, 'As recorded', 0)}${altered.map((run, i) => figure(run, titles[i] ?? '', i + 1))}</div>
<div id="player" hidden><button type="button" id="play">Play</button><input id="moment" type="range" aria-label="Moment" min="0" max="${lastTick(floor)}" value="${tick}"><output id="clock" for="moment" aria-live="off"></output>${altered.length > 1 && choice}</div>`
  const lead = `A replay from the record, seen from above. Squares are machines, the circle is the worker, and shaded areas are watched zones.${altered.length === 0 ? ' No cause was certified, so there is no run to compare.' : ''}`
  return section('floor', 'The floor', lead, body)
}

export function harmTick({ recorded: { trace } }: Floor, time: number): number {
  return Math.max(0, Math.min(trace.frames.length - 1, Math.floor((time - trace.start) / trace.tickMs)))
}

export function runsOf({ recorded, altered }: Floor): FloorRun[] {
  return [recorded, ...altered]
}

export function lastTick(floor: Floor): number {
  return Math.max(...runsOf(floor).map(({ trace }) => trace.frames.length - 1))
}

export function drawRun(floor: Floor, { trace }: FloorRun, tick: number): Markup {
  const { height, metre, at } = projectionOf(floor)
  const frames = trace.frames.slice(0, tick + 1)
  const now = frames.at(-1) as Trace['frames'][number]
  const trail = (points: readonly Point[], kind: string): Markup =>
    html`<polyline class="trail ${kind}" points="${[...new Set(points.map((point) => at(point).join()))].join(' ')}"/>`
  const zones = trace.layout.zones.map(({ left, right, bottom, top }) => {
    const [[x, y], [farX, farY]] = [at([left, top]), at([right, bottom])]
    return html`<path class="zone" d="M${x} ${y}H${farX}V${farY}H${x}z"/>`
  })
  const units = trace.layout.units.map(({ name }, i) => {
    const [x, y] = at(now.units[i] ?? [])
    return html`${trail(
      frames.map(({ units }) => units[i] ?? []),
      '',
    )}<rect class="unit" x="${x - 8}" y="${y - 8}" width="16" height="16" rx="2"/><text x="${x}" y="${y - 14}">${clipped(name, 14)}</text>`
  })
  const [x, y] = at(now.worker)
  const isHarmed = trace.harms.some((harm) => harm.tick <= tick)
  return html`<svg class="floor" viewBox="0 0 ${WIDTH} ${height}" role="img" aria-label="Positions of the machines and the worker${isHarmed && ', after harm'}">${zones}
${trail(
  frames.map(({ worker }) => worker),
  'walk',
)}${units}<circle class="worker" cx="${x}" cy="${y}" r="6"/><text x="${x}" y="${y + 22}">worker</text>
${isHarmed && html`<text class="harm" x="${WIDTH - 12}" y="22">✕ Harm</text>`}
<path class="scale" d="M12 ${height - 16}v4h${metre}v-4"/><text class="length" x="${metre + 18}" y="${height - 10}">1 m</text></svg>`
}

function titleOf(cause: readonly string[], { steps, variables }: View): string {
  const owners = [...new Set(cause.map((id) => variables.get(id)?.principal ?? ''))]
  const kinds = new Set(cause.map((id) => steps.get(id)?.kind ?? 'message'))
  if (kinds.size === 1 && kinds.has('omission')) return `Had ${inSentence(owners, 3)} responded`
  return `Without the ${kinds.size === 1 ? [...kinds] : 'step'}${cause.length > 1 ? 's' : ''} of ${inSentence(owners, 3)}`
}

interface Projection {
  readonly height: number
  readonly metre: number
  at(point: Point): [number, number]
}

const projections = new WeakMap<Floor, Projection>()

/** One scale for all runs, so that they can be compared by eye. */
function projectionOf(floor: Floor): Projection {
  const known = projections.get(floor)
  if (known) return known
  const points = runsOf(floor).flatMap(({ trace: { frames, layout } }) => [
    ...frames.flatMap(({ worker, units }) => [worker, ...units]),
    ...layout.zones.flatMap(({ left, right, bottom, top }) => [
      [left, bottom],
      [right, top],
    ]),
  ])
  const extent = (axis: number): [number, number] => {
    const values = points.map((point) => point[axis] ?? 0)
    return [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))]
  }
  const [[left, right], [bottom, top]] = [extent(0), extent(1)]
  const scale = Math.min(
    (WIDTH - 2 * MARGIN) / Math.max(right - left, 2_000),
    (MOST_HEIGHT - 2 * MARGIN) / Math.max(top - bottom, 2_000),
  )
  const projection: Projection = {
    height: Math.round((top - bottom) * scale) + 2 * MARGIN,
    metre: Math.round(1_000 * scale),
    at: ([x = 0, y = 0]) => [
      Math.round(WIDTH / 2 + (x - (left + right) / 2) * scale),
      Math.round(MARGIN + (top - y) * scale),
    ],
  }
  projections.set(floor, projection)
  return projection
}
