// From spans to steps. An agent's span gives its task and its answer, a tool's its call and its result, and a
// model's the one decision. A trace states only what ran inside what, and its links. That one step acted on the one
// before it is inferred: from a tool call's id where there is one, and otherwise from the order.
import type { Value } from '../../../protocol/encoding/value.js'
import type { Conversion, Link, Step } from '../step.js'
import { type Activity, activitiesOf, byStart } from './activity.js'
import { asksFor, callIdOf, contentOf, modelOf, seedOf, toolOf } from './conventions.js'
import { joinHandOffs } from './hand-offs.js'
import { keyOf, type Span } from './span.js'

/** How many of the latest model calls are searched for a tool call's id. */
const RECENT_MODELS = 16
const MILLISECOND = 1_000_000n

export function convertSpans(spans: readonly Span[]): Conversion {
  const steps: Step[] = []
  const warnings: string[] = []
  const warn = (warning: string): void => void warnings.push(warning)
  const traces = byTrace(spans, warn).map((trace) => activitiesOf(trace, warn).sort(byStart))
  // Earlier traces first, since a link points back in time.
  const inOrder = traces.filter((roots) => roots.length > 0).sort((a, b) => byStart(a[0] as Activity, b[0] as Activity))
  for (const roots of inOrder) {
    // What hangs from a missing span may have nothing to do with the rest, so no order is inferred between them.
    for (const piece of groupBy(roots, ({ missingParent }) => missingParent)) addLevel(piece, undefined, steps)
  }
  return { steps, warnings }
}

function byTrace(spans: readonly Span[], warn: (warning: string) => void): Span[][] {
  const distinct = groupBy(spans, keyOf).map(([first, ...copies]) => {
    const differs = copies.some((copy) => JSON.stringify(copy) !== JSON.stringify(first))
    if (differs) warn(`${keyOf(first as Span)} comes twice with different content; the first is recorded`)
    return first as Span
  })
  return groupBy(distinct, ({ traceId }) => traceId)
}

/** Adds the activities that ran inside one opening step. Gives the keys of the steps that nothing here went on from. */
function addLevel(level: readonly Activity[], opening: string | undefined, steps: Step[]): string[] {
  const activities = joinHandOffs(level).sort(byStart)
  /** By their ends. */
  const running: { end: bigint; after: readonly string[]; exits: readonly string[] }[] = []
  const loose = new Set<string>()
  const models: Activity[] = []
  const passTime = (now?: bigint): void => {
    const going = running.findIndex(({ end }) => now !== undefined && end > now)
    for (const { after, exits } of running.splice(0, going < 0 ? running.length : going)) {
      for (const key of after) loose.delete(key)
      for (const key of exits) loose.add(key)
    }
  }
  for (const activity of activities) {
    const { start, end } = activity
    // JavaScript's SDK rounds a start down to the millisecond, and not an end, so a span can seem to begin too soon.
    passTime(start % MILLISECOND === 0n ? start + MILLISECOND - 1n : start)
    const asker = askerOf(activity, models)
    const after = asker ? [keyOf(asker.span)] : [...loose]
    const cites = [
      ...(opening === undefined ? [] : [{ key: opening, inferred: activity.isHandedOff }]),
      ...activity.links.filter((key) => key !== opening).map((key) => ({ key, inferred: false })),
      ...after.filter((key) => !activity.links.includes(key)).map((key) => ({ key, inferred: true })),
    ]
    const exits = addActivity(activity, cites, steps)
    running.splice(running.findLastIndex((each) => each.end <= end) + 1, 0, { end, after, exits })
    if (activity.role === 'model') models.push(activity)
  }
  passTime()
  return [...loose]
}

function askerOf({ role, span }: Activity, models: readonly Activity[]): Activity | undefined {
  const callId = role === 'tool' && callIdOf(span)
  if (!callId) return undefined
  return models
    .slice(-RECENT_MODELS)
    .findLast((model) => [model.span, ...model.inner].some((each) => asksFor(each, callId)))
}

/** Gives the keys of its last steps. */
function addActivity(activity: Activity, cites: readonly Link[], steps: Step[]): string[] {
  const { role, span, inner, agent, children } = activity
  const key = keyOf(span)
  const { input, output, attributes } = contentOf(span)
  const about = { span: spanFacts(activity), ...(role === 'tool' && { tool: toolOf(span) }) }
  const ending = { output, error: span.error, events: span.events }
  if (role === 'model') {
    const same = inner.map((each) => ({
      spanId: each.spanId,
      name: each.name,
      ...contentOf(each),
      error: each.error,
      events: each.events,
    }))
    const content = { input: input ?? firstOf(same, 'input'), output: output ?? firstOf(same, 'output') }
    const payload = { type: 'model-call', ...about, ...ending, ...content, attributes, inner: same }
    const [model, seed] = [[span, ...inner].map(modelOf).findLast(Boolean), seedOf(span)]
    steps.push({ key, agent, kind: 'command', to: [], cites, payload, model, seed })
    // Some frameworks run a tool inside the span of the model that asked for it.
    return children.length > 0 ? addLevel(children, key, steps) : [key]
  }
  const opening = `${key}/start`
  const [opens, closes] = role === 'tool' ? ['tool-call', 'tool-result'] : ['task', 'answer']
  const kind = role === 'tool' ? 'command' : 'report'
  steps.push({
    key: opening,
    agent,
    kind,
    to: [],
    cites,
    payload: { type: opens as string, ...about, input, attributes },
  })
  const last = addLevel(children, opening, steps).map((exit) => ({ key: exit, inferred: true }))
  const closing = [{ key: opening, inferred: false }, ...last]
  steps.push({
    key,
    agent,
    kind: 'report',
    to: [],
    cites: closing,
    payload: { type: closes as string, ...about, ...ending },
  })
  return [key]
}

function spanFacts({ span: { traceId, spanId, name, start, end, service }, missingParent }: Activity): Value {
  return { traceId, spanId, name, start, end, service, missingParent }
}

function firstOf(contents: readonly Record<'input' | 'output', Value>[], side: 'input' | 'output'): Value {
  return contents.find((content) => content[side] !== null)?.[side] ?? null
}

function groupBy<T>(items: readonly T[], keyFor: (item: T) => unknown): T[][] {
  const groups = new Map<unknown, T[]>()
  for (const item of items) {
    const group = groups.get(keyFor(item))
    if (group) group.push(item)
    else groups.set(keyFor(item), [item])
  }
  return [...groups.values()]
}
