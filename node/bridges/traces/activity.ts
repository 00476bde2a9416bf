// A trace with its plumbing taken out: only the agent, model and tool spans, each under the nearest such span above it.
import { compareText } from '../../../protocol/encoding/bytes.js'
import { BRIDGE_LIMITS } from '../limits.js'
import { agentOf, type Role, roleOf } from './conventions.js'
import { keyOf, type Span } from './span.js'

export interface Activity {
  readonly role: Exclude<Role, 'chain'>
  readonly span: Span
  /** The model spans that other instruments opened, inside this one, for the same call. */
  readonly inner: Span[]
  agent: string
  readonly start: bigint
  readonly end: bigint
  readonly children: Activity[]
  /** Its own links, and those of the passed-over spans above it. */
  readonly links: readonly string[]
  /** The span above it that the trace refers to and does not hold. */
  readonly missingParent: string | null
  /** It was placed under a tool by time and content, not by the trace. */
  isHandedOff: boolean
}

interface Context {
  readonly span: Span
  readonly parent: Activity | undefined
  readonly agent: string | undefined
  readonly links: readonly string[]
  readonly missingParent: string | null
  readonly depth: number
}

/** The SDKs' own name for a service that has none. */
const NO_SERVICE = 'unknown_service'

/** @param spans of one trace, no two with the same id */
export function activitiesOf(spans: readonly Span[], warn: (warning: string) => void): Activity[] {
  const { tops, childrenOf } = treeOf(spans, warn)
  const hasAgents = spans.some((span) => agentOf(span) !== undefined)
  const roots: Activity[] = []
  const pending = tops.map(
    (span): Context => ({
      span,
      parent: undefined,
      agent: undefined,
      links: [],
      missingParent: span.parentId,
      depth: 0,
    }),
  )
  for (const context of pending) {
    const { span, parent, missingParent, depth } = context
    const agent = agentOf(span) ?? context.agent
    const links =
      span.links.length > 0 ? [...context.links, ...span.links].slice(-BRIDGE_LIMITS.nesting) : context.links
    const found = roleOf(span)
    // Where nobody is named, the outermost chain is the application's own run, with its question and its answer.
    const role = found !== 'chain' ? found : hasAgents || parent ? undefined : 'agent'
    let below = { ...context, agent, links }
    if (role === 'model' && parent?.role === 'model') {
      parent.inner.push(span)
      if (agent) parent.agent = agent
    } else if (role) {
      const start = BigInt(span.start)
      const end = BigInt(span.end) > start ? BigInt(span.end) : start
      const name = agent ?? span.service ?? NO_SERVICE
      const activity: Activity = {
        role,
        span,
        inner: [],
        agent: name,
        start,
        end,
        children: [],
        links,
        missingParent,
        isHandedOff: false,
      }
      ;(parent?.children ?? roots).push(activity)
      if (depth === BRIDGE_LIMITS.nesting - 1)
        warn(`${keyOf(span)} is nested too deeply; what ran inside it is recorded beside it`)
      const inside =
        depth < BRIDGE_LIMITS.nesting - 1 ? { parent: activity, depth: depth + 1 } : { depth: BRIDGE_LIMITS.nesting }
      below = { ...below, ...inside, links: [], missingParent: null }
    }
    for (const child of childrenOf.get(span.spanId) ?? []) pending.push({ ...below, span: child })
  }
  return roots
}

export function byStart(a: Activity, b: Activity): number {
  return Number(a.start - b.start) || Number(a.end - b.end) || compareText(a.span.spanId, b.span.spanId)
}

/** The tops are the roots, the spans whose parent is missing, and one span of each circle of parents. */
function treeOf(
  spans: readonly Span[],
  warn: (warning: string) => void,
): { tops: Span[]; childrenOf: Map<string, Span[]> } {
  const sorted = spans.toSorted((a, b) => compareText(a.spanId, b.spanId))
  const byId = new Map(sorted.map((span) => [span.spanId, span]))
  const walkOf = new Map<Span, Span>()
  const cut = new Set<Span>()
  for (const first of sorted) {
    let span: Span | undefined = first
    for (; span && !walkOf.has(span); span = byId.get(span.parentId ?? '')) walkOf.set(span, first)
    if (span && walkOf.get(span) === first) cut.add(span)
  }
  const tops: Span[] = []
  const childrenOf = new Map<string, Span[]>(sorted.map(({ spanId }) => [spanId, []]))
  for (const span of sorted) {
    const siblings = cut.has(span) ? undefined : childrenOf.get(span.parentId ?? '')
    ;(siblings ?? tops).push(span)
    if (cut.has(span)) warn(`${keyOf(span)} is its own ancestor; the link to its parent is left out`)
    else if (!siblings && span.parentId)
      warn(`${keyOf(span)} ran inside span ${span.parentId}, which is missing; the link is left out`)
  }
  return { tops, childrenOf }
}
