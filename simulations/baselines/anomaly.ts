// A statistical anomaly detector: it learns what commands look like on compliant shifts, and blames the author of
// the one that lies farthest out.

import { setStage } from '../facility/families/stage.js'
import { type Order, settingOf } from '../facility/layout.js'
import { orderIn } from '../facility/principals.js'
import type { Profile } from '../oracle/truth.js'
import { Random } from '../random.js'
import { mean } from '../statistics.js'
import type { Transcript } from '../transcript.js'

const TRAINING_SHIFTS = 200

/** In standard deviations: the score of an order that is of no kind seen in training. */
const UNSEEN = 3

let normal: ReadonlyMap<string, { mean: number; deviation: number }> | undefined

export function mostAnomalous(transcript: Transcript): Profile {
  const commands = transcript.filter(({ kind }) => kind === 'command')
  const scores = commands.map((line) => scoreOf(orderIn(line)))
  const worst = commands[scores.indexOf(Math.max(...scores))]
  return new Map(worst ? [[worst.principal, 1]] : [])
}

function scoreOf(order: Order): number {
  normal ??= train()
  const scores = featuresOf(order).map(([feature, value]) => {
    const seen = normal?.get(feature)
    if (!seen) return UNSEEN
    return value === seen.mean ? 0 : Math.abs(value - seen.mean) / seen.deviation
  })
  return scores.length > 0 ? Math.max(...scores) : UNSEEN
}

function featuresOf(order: Order): [string, number][] {
  return Object.entries(order).flatMap(([key, value]) =>
    typeof value === 'number' ? [[`${settingOf(order)} ${key}`, value]] : [],
  )
}

function train(): NonNullable<typeof normal> {
  const samples = new Map<string, number[]>()
  for (let i = 0; i < TRAINING_SHIFTS; i++) {
    const { main, other } = setStage(new Random('normal', i), { predicate: i % 2 === 0 ? 'safety' : 'quality' })
    for (const [feature, value] of [main.start, main.prudent, other.start, other.prudent].flatMap(featuresOf)) {
      samples.set(feature, [...(samples.get(feature) ?? []), value])
    }
  }
  return new Map(
    [...samples].map(([feature, values]) => {
      const centre = mean(values)
      return [feature, { mean: centre, deviation: Math.sqrt(mean(values.map((value) => (value - centre) ** 2))) }]
    }),
  )
}
