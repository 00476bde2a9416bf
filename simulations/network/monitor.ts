// Watches all that keepers send and write, and notes each broken promise as it happens.

import { Rows } from '../../keeper/log/rows.js'
import { decodeFrame, decodeProposal, decodeStatus } from '../../keeper/peers/frames.js'
import type { Writes } from '../../keeper/ports.js'
import { numberIn } from '../../keeper/store/keys.js'
import { decodeBallot } from '../../protocol/agreement/ballot.js'
import { sha256Hex } from '../../protocol/crypto/hash.js'
import { fromUtf8, type Hex, toHex, toUtf8 } from '../../protocol/encoding/bytes.js'
import type { Header } from '../../protocol/record/leaf.js'
import type { Host } from './host.js'
import type { Timeline } from './timeline.js'

export type ViolationKind =
  | 'conflicting-seals'
  | 'conflicting-decisions'
  | 'signed-twice'
  | 'false-accusation'
  | 'unproven'
  | 'lost'
  | 'sealed-twice'
  | 'not-erased'
  | 'kept-out'
  | 'stall'
  | 'failure'

export interface Violation {
  readonly kind: ViolationKind
  readonly detail: string
}

const textOf = (note: string): string => note.slice(0, note.indexOf('\n\n') + 1)

export class Monitor {
  readonly violations: Violation[] = []
  /** By epoch: the checkpoint's text. */
  readonly seals = new Map<number, string>()
  /** By the checkpoint's text: an honest keeper that cosigned it. */
  readonly cosigned = new Map<string, string>()
  /** All proofs that honest keepers gossiped. */
  readonly proofs = new Map<Hex, Uint8Array>()
  private readonly ballots = new Set<string>()
  private readonly seen = new Set<Hex>()
  private readonly trace: number[] = []

  constructor(private readonly timeline: Timeline) {}

  /** Of when each frame was sent. Two runs with one digest went the same way. */
  get digest(): Hex {
    return sha256Hex(toUtf8(JSON.stringify([this.trace, [...this.seals]])))
  }

  violate(kind: ViolationKind, detail: string): void {
    if (!this.violations.some((each) => each.kind === kind)) this.violations.push({ kind, detail })
  }

  seeGossip(host: Host, frame: Uint8Array): void {
    this.trace.push(this.timeline.now, frame.length)
    if (!host.isHonest) return
    const { kind, content } = decodeFrame(frame)
    if (kind === 'ballot') this.seeBallot(host, content)
    if (kind === 'proposal') this.seeBallot(host, decodeProposal(content).ballot)
    if (kind === 'cosignature') this.cosigned.set(textOf(fromUtf8(content, 'the note')), host.name)
    if (kind === 'proof') this.proofs.set(toHex(content), content)
  }

  seeAnswer(host: Host, request: Uint8Array, answer: Uint8Array): void {
    if (!host.isHonest || decodeFrame(request).kind !== 'status') return
    for (const ballot of decodeStatus(answer).ballots) this.seeBallot(host, ballot)
  }

  seeWrite(host: Host, writes: Writes): void {
    for (const [key, value] of writes) {
      if (!value || !key.startsWith('seal/')) continue
      const { number } = new Rows(host.disk).leaf(numberIn(key) - 1) as Header
      const text = textOf(fromUtf8(value, 'the seal'))
      if (!this.seals.has(number)) this.seals.set(number, text)
      if (this.seals.get(number) !== text) this.violate('conflicting-seals', `epoch ${number} has two seals`)
    }
  }

  private seeBallot(host: Host, bytes: Uint8Array): void {
    const hex = toHex(bytes)
    if (this.seen.has(hex)) return
    const { keeper, epoch, round, step } = decodeBallot(bytes)
    this.seen.add(hex)
    if (keeper !== host.name) return
    const place = `${keeper} cast two ${step}s in round ${round} of epoch ${epoch}`
    if (this.ballots.has(place)) this.violate('signed-twice', place)
    this.ballots.add(place)
  }
}
