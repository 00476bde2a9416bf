// Cosignatures from outside witnesses, added to the published checkpoint. Sealing never waits for them: the
// checkpoint trails the latest seal by one round of asking, and is published whoever has not answered.
import { setTimeout as sleep } from 'node:timers/promises'
import type { Logger } from 'pino'
import type { Keeper } from '../../keeper/keeper.js'
import { AuditaError, InputError, IntegrityError, messageOf } from '../../protocol/errors.js'
import { parseCheckpoint } from '../../protocol/tlog/checkpoint.js'
import { formatNote, type NoteLine, parseNote, parseVerifierKey } from '../../protocol/tlog/note.js'
import type { ReadTile } from '../../protocol/tlog/tile-tree.js'
import { decodeHashTile, tileAt } from '../../protocol/tlog/tiles.js'
import { type OutsideWitness, WitnessClient } from '../watch/witness/client.js'
import { WITNESS_LIMITS } from './limits.js'

type Log = Pick<Keeper, 'checkpoint' | 'tile'>

export function parseWitness(text: string): OutsideWitness {
  const [, vkey, url] = /^(\S+)\s+(https?:\/\/\S+)$/.exec(text.trim()) ?? []
  if (!vkey || !url) throw new InputError('usage', '--witness must be a verifier key, a space and a URL, in quotes')
  const key = parseVerifierKey(vkey)
  if (key.type !== 'cosignature')
    throw new InputError('usage', `--witness: the key of ${key.name} is not a cosigning key`)
  return { key, url }
}

export class Witnessing {
  private published: string | undefined
  private readonly clients: WitnessClient[]
  /** When each witness may next be asked: never while it is still answering. */
  private readonly resting = new Map<WitnessClient, number>()

  constructor(
    private readonly keeper: Log,
    witnesses: readonly OutsideWitness[],
    private readonly log: Logger,
    private readonly signal: AbortSignal,
  ) {
    this.clients = witnesses.map((witness) => new WitnessClient(witness, signal))
  }

  checkpoint(): string | undefined {
    return this.published ?? this.keeper.checkpoint()
  }

  /** Returns when the keeper stops. */
  async run(): Promise<void> {
    let asked: string | undefined
    while (
      this.clients.length > 0 &&
      (await sleep(WITNESS_LIMITS.pollMs, true, { signal: this.signal }).catch(() => false))
    ) {
      const seal = this.keeper.checkpoint()
      if (seal === undefined || seal === asked) continue
      asked = seal
      // Held from now, so that what is served never goes back to an earlier size.
      this.published ??= seal
      this.published = await this.witnessed(seal)
    }
  }

  private async witnessed(seal: string): Promise<string> {
    const { text, lines } = parseNote(seal)
    const read = this.tilesAt(parseCheckpoint(text).size)
    const timeUp = sleep(WITNESS_LIMITS.roundMs, [], { ref: false })
    const awake = this.clients.filter((client) => (this.resting.get(client) ?? 0) <= Date.now())
    const answers = await Promise.all(awake.map((client) => Promise.race([this.ask(client, seal, read), timeUp])))
    const room = Math.max(0, WITNESS_LIMITS.noteLines - lines.length)
    return formatNote({ text, lines: [...lines, ...answers.flat().slice(0, room)] })
  }

  private async ask(client: WitnessClient, seal: string, read: ReadTile): Promise<NoteLine[]> {
    this.resting.set(client, Number.POSITIVE_INFINITY)
    try {
      const line = await client.cosign(seal, read)
      this.resting.delete(client)
      return [line]
    } catch (error) {
      const isRace = error instanceof AuditaError && error.code === 'ahead'
      this.resting.set(client, isRace ? 0 : Date.now() + WITNESS_LIMITS.restMs)
      const level = isRace || this.signal.aborted ? 'debug' : error instanceof IntegrityError ? 'error' : 'warn'
      this.log[level]({ witness: client.witness.key.name, cause: messageOf(error) }, 'checkpoint not witnessed')
      return []
    }
  }

  private tilesAt(size: number): ReadTile {
    return async (level, index) => {
      const tile = tileAt(level, index, size)
      return decodeHashTile((await this.keeper.tile(tile)) ?? new Uint8Array(), tile)
    }
  }
}
