// A span is exported when it ends, so children come before their parents, and a message must come after what it
// cites. Spans therefore wait in the outbox until their trace is whole and quiet. They stay a while longer, so that
// a straggler still finds its place.
import { encodeCbor } from '../../../protocol/encoding/cbor.js'
import { messageOf } from '../../../protocol/errors.js'
import type { Table } from '../../client/outbox/table.js'
import { HttpError } from '../../keeper/http/errors.js'
import { type Attestor, attest } from '../attest.js'
import { BRIDGE_LIMITS } from '../limits.js'
import { keyOf, type Span } from '../traces/span.js'
import { convertSpans } from '../traces/steps.js'

export interface Timing {
  /** How long a whole trace must be quiet. Services export on their own clocks. */
  readonly settleMs: number
  /** How long a trace that lacks a parent must be quiet before it is recorded without it. */
  readonly patienceMs: number
}

interface Trace {
  readonly spans: Span[]
  bytes: number
  heardAt: number
  isRecorded: boolean
  readonly warned: Set<string>
}

export class WaitingTraces {
  private readonly traces = new Map<string, Trace>()
  private readonly held: Table<Span>
  /** Spans that were taken and are no longer held, by which a late retry is known. */
  private readonly seen: Table<true>
  private bytes = 0

  constructor(
    private readonly attestor: Attestor,
    private readonly timing: Timing,
    private readonly warn: (warning: string) => void,
  ) {
    const { store } = attestor.client.runtime.outbox
    this.held = store.table('spans')
    this.seen = store.table('seen-spans')
    for (const [, span] of this.held.entries()) this.add(span)
  }

  /** Resolves once the spans are on the disk, with the reason for each that is refused. */
  async take(spans: readonly Span[]): Promise<string[]> {
    const { outbox } = this.attestor.client.runtime
    if (this.isFull) for (const [id, trace] of this.traces) if (trace.isRecorded) this.forget(id, trace)
    if (this.isFull || !outbox.hasRoomFor(1, 0))
      throw new HttpError(503, 'overloaded', 'the bridge holds all that it can')
    const refusals: string[] = []
    for (const span of spans) {
      const key = keyOf(span)
      if (this.held.get(key) || this.seen.get(key)) continue
      if (this.traces.get(span.traceId)?.spans.length === BRIDGE_LIMITS.traceSpans) {
        refusals.push(`trace ${span.traceId} has more than the limit of ${BRIDGE_LIMITS.traceSpans} spans`)
        continue
      }
      this.held.set(key, span)
      this.add(span)
    }
    await outbox.store.synced().catch((error) => Promise.reject(new HttpError(503, 'unavailable', messageOf(error))))
    return refusals
  }

  /** Records each trace whose time has come. */
  sweep({ hurry = false } = {}): void {
    const now = performance.now()
    const { settleMs, patienceMs } = this.timing
    for (const [id, trace] of this.traces) {
      const quiet = now - trace.heardAt
      if (!trace.isRecorded && (hurry || quiet >= settleMs) && (quiet >= patienceMs || isWhole(trace)))
        this.record(id, trace)
      if (trace.isRecorded && quiet >= patienceMs) this.forget(id, trace)
    }
  }

  private get isFull(): boolean {
    return this.held.size >= BRIDGE_LIMITS.heldSpans || this.bytes >= BRIDGE_LIMITS.heldBytes
  }

  private add(span: Span): void {
    const trace = this.traces.get(span.traceId) ?? {
      spans: [],
      bytes: 0,
      heardAt: 0,
      isRecorded: false,
      warned: new Set(),
    }
    const bytes = encodeCbor(span).length
    trace.spans.push(span)
    Object.assign(trace, { bytes: trace.bytes + bytes, heardAt: performance.now(), isRecorded: false })
    this.bytes += bytes
    this.traces.set(span.traceId, trace)
  }

  private record(id: string, trace: Trace): void {
    let warnings: readonly string[]
    try {
      warnings = attest(convertSpans(trace.spans), this.attestor).warnings
      trace.isRecorded = true
    } catch (error) {
      warnings = [`trace ${id} cannot be recorded yet, and is kept: ${messageOf(error)}`]
      trace.heardAt = performance.now()
    }
    for (const warning of warnings) if (!trace.warned.has(warning) && trace.warned.add(warning)) this.warn(warning)
  }

  private forget(id: string, trace: Trace): void {
    for (const key of trace.spans.map(keyOf)) {
      this.held.delete(key)
      this.seen.remember(key, true)
    }
    this.bytes -= trace.bytes
    this.traces.delete(id)
  }
}

function isWhole({ spans }: Trace): boolean {
  const ids = new Set(spans.map(({ spanId }) => spanId))
  return spans.every(({ parentId }) => parentId === null || ids.has(parentId))
}
