import type { Line } from '../transcript.js'
import { LAST_MS, TICK_MS } from './layout.js'
import type { Say, Utterance } from './principals.js'

/** Gives each message of a tick a later millisecond than the last, so that claimed times show the order. */
export class Bus {
  readonly lines: Line[] = []
  private readonly lastSpoke = new Map<string, number>()
  private inFlight = new Map<string, Line[]>()
  private tick = 0
  private offset = 0

  get isQuiet(): boolean {
    return this.inFlight.size === 0
  }

  /** Starts a tick, and gives what arrives in it, by recipient. */
  advance(tick: number): ReadonlyMap<string, readonly Line[]> {
    if (tick === this.tick) return new Map()
    const arrived = this.inFlight
    this.inFlight = new Map()
    this.tick = tick
    this.offset = 0
    return arrived
  }

  endTick(): void {
    this.offset = LAST_MS
  }

  voice(principal: string): Say {
    return (utterance: Utterance) => {
      const line = { ...utterance, principal, ms: this.tick * TICK_MS + Math.min(this.offset++, LAST_MS) }
      this.lines.push(line)
      this.lastSpoke.set(principal, line.ms)
      for (const name of line.to ?? []) this.inFlight.set(name, [...(this.inFlight.get(name) ?? []), line])
      return line
    }
  }

  /** Lets a principal speak, and has it acknowledge whatever of its inbox it did not cite. */
  turn(principal: string, inbox: readonly Line[], act: (say: Say) => void): Line[] {
    const before = this.lines.length
    const say = this.voice(principal)
    act(say)
    const said = this.lines.slice(before)
    const unanswered = inbox.filter((line) => !said.some(({ cites }) => cites.includes(line)))
    if (unanswered.length > 0) say({ kind: 'receipt', cites: unanswered })
    return said
  }

  beat(principals: readonly string[], idleMs: number): void {
    for (const name of principals) {
      if (this.tick * TICK_MS - (this.lastSpoke.get(name) ?? 0) >= idleMs)
        this.voice(name)({ kind: 'heartbeat', cites: [] })
    }
  }
}
