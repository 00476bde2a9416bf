// The command graph as boxes and arrows. A large slice is folded, so that the picture stays one that can be read.
import { stakeholderOf } from '../../../protocol/record/names.js'
import { REPORT_LIMITS } from '../limits.js'
import { marksOf, type Step, WEIGHT, weightiest } from './steps.js'

export const BOX = { width: 196, height: 62 } as const

/** Its steps are alike in kind and marks. */
export type Box = readonly [Step, ...Step[]]

export interface Graph {
  readonly boxes: readonly Box[]
  /** From the cited box to the citing one. An omission's arrow to the harm is implied: nothing cites an absence. */
  readonly arrows: readonly { readonly from: number; readonly to: number; readonly implied: boolean }[]
}

export interface Placement {
  readonly width: number
  readonly height: number
  /** Centres, in the order of the boxes. */
  readonly boxes: readonly (readonly [number, number])[]
  /** The bends of each arrow, in the order of the arrows. */
  readonly bends: readonly (readonly (readonly [number, number])[])[]
}

export function graphOf(steps: readonly Step[]): Graph {
  const boxes = fold(drawn(steps))
  const places = new Map(boxes.flatMap((box, i) => box.map(({ id }) => [id, i] as const)))
  const harm = boxes.findIndex(([{ role }]) => role === 'harm')
  const arrows = new Map<string, Graph['arrows'][number]>()
  const add = (from: number | undefined, to: number, implied: boolean): void => {
    if (from !== undefined && to >= 0 && from !== to) arrows.set(`${from} ${to}`, { from, to, implied })
  }
  for (const [i, box] of boxes.entries()) {
    for (const { kind, after, role } of box) {
      for (const id of after) add(places.get(id), i, kind === 'omission')
      if (kind === 'omission' && (role === 'cause' || role === 'open')) add(i, harm, true)
    }
  }
  return { boxes, arrows: [...arrows.values()] }
}

/** What was graded or is in doubt, the reports that answer those, and all that these cite. */
function drawn(steps: readonly Step[]): Step[] {
  const byId = new Map(steps.map((step) => [step.id, step]))
  const ids = new Set(steps.flatMap(({ id, weight, kind }) => (weight <= WEIGHT.doubt || kind === 'command' ? id : [])))
  for (const { id, kind, after } of steps) {
    if (kind === 'report' && after.some((cited) => byId.get(cited)?.kind === 'command')) ids.add(id)
  }
  for (const id of ids) for (const cited of byId.get(id)?.after ?? []) ids.add(cited)
  return steps.filter(({ id }) => ids.has(id))
}

function fold(steps: readonly Step[]): Box[] {
  // A few breaches keep boxes of their own. Of many, none is singled out above its equals.
  const grave = steps.filter(({ weight }) => weight <= WEIGHT.trigger)
  const apart = new Set(grave.length <= REPORT_LIMITS.named ? grave : weightiest(grave, 1))
  const owners = [
    (step: Step) => step.id,
    (step: Step) => step.principal,
    (step: Step) => stakeholderOf(step.principal),
    () => '',
  ]
  let boxes = new Map<string, [Step, ...Step[]]>()
  for (const ownerOf of owners) {
    boxes = new Map()
    for (const step of steps) {
      const key = apart.has(step) ? step.id : JSON.stringify([ownerOf(step), step.kind, marksOf(step)])
      if (!boxes.get(key)?.push(step)) boxes.set(key, [step])
    }
    if (boxes.size <= REPORT_LIMITS.graphBoxes) break
  }
  return [...boxes.values()]
}
