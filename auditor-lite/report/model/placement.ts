import dagre from '@dagrejs/dagre'
import { BOX, type Graph, type Placement } from './graph.js'

const MARGIN = 8
type Point = { x: number; y: number }

export function place({ boxes, arrows }: Graph): Placement {
  const graph = new dagre.graphlib.Graph()
  graph.setGraph({ nodesep: 18, edgesep: 10, ranksep: 34, marginx: MARGIN, marginy: MARGIN })
  for (const i of boxes.keys()) graph.setNode(`box ${i}`, { ...BOX })
  for (const { from, to } of arrows) graph.setEdge(`box ${from}`, `box ${to}`, {})
  dagre.layout(graph)
  const centres: Point[] = boxes.map((_, i) => graph.node(`box ${i}`))
  const bends: Point[][] = arrows.map(({ from, to }) => graph.edge(`box ${from}`, `box ${to}`).points.slice(1, -1))
  // The size that dagre gives is that of the boxes, and an arrow may go round outside them.
  const { width = 0, height = 0 } = graph.graph()
  const left = bends.flat().reduce((least, { x }) => Math.min(least, x - MARGIN), 0)
  const right = bends.flat().reduce((most, { x }) => Math.max(most, x + MARGIN), width)
  const point = ({ x, y }: Point): [number, number] => [Math.round(x - left), Math.round(y)]
  return {
    width: Math.ceil(right - left),
    height: Math.ceil(height),
    boxes: centres.map(point),
    bends: bends.map((each) => each.map(point)),
  }
}
