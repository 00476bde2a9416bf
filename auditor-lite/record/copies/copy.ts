// One source, with what has been learnt of it: how far it reaches, and whether it answers.
import { openCheckpoint, type SignedCheckpoint } from '../../../protocol/agreement/seal.js'
import { attempt } from '../../../protocol/attempt.js'
import { fromUtf8 } from '../../../protocol/encoding/bytes.js'
import { AuditaError, InputError, UnreachableError } from '../../../protocol/errors.js'
import type { Network } from '../../../protocol/registry/founding.js'
import { decodeEntryTile, TILE_WIDTH, type Tile, tileAt, tilePath } from '../../../protocol/tlog/tiles.js'
import { countUp } from '../in-order.js'
import { RECORD_LIMITS } from '../limits.js'
import type { LogSource } from './source.js'

/** A copy's answer about a tile that it ought to hold. */
export interface Served {
  /** At the width at which this copy has it. */
  readonly tile: Tile
  readonly bytes: Uint8Array | undefined
}

/** A pack, or as much of it as one answer holds. */
export interface Piece extends Served {
  /** The slots that were asked for, unless all were. */
  readonly slots?: readonly number[]
}

const OVERSIZED = new Uint8Array()

export class Copy {
  readonly name: string
  /** What it showed as its latest, with no signature checked. */
  checkpoint: SignedCheckpoint | undefined
  /** Why it has no checkpoint, although it answered. */
  flaw: AuditaError | undefined
  /** Once set, the copy is asked nothing more, so that one time-out is not paid for every tile. */
  silence: UnreachableError | undefined
  private later: Promise<SignedCheckpoint | AuditaError | undefined> | undefined

  constructor(
    readonly source: LogSource,
    private readonly network: Pick<Network, 'origin'>,
  ) {
    this.name = source.name
  }

  async pull(): Promise<void> {
    const shown = await this.latest()
    if (shown instanceof AuditaError) this.flaw = shown
    else this.checkpoint = shown
  }

  /** Whether its checkpoint commits it to holding this entry. */
  covers(index: number): boolean {
    return index < (this.checkpoint?.size ?? 0)
  }

  /** An oversized file reads as an empty one, which fails whatever check comes next. */
  async read(path: string, slots?: readonly number[]): Promise<Uint8Array | undefined> {
    if (this.silence) return undefined
    try {
      return await this.source.read(path, slots)
    } catch (error) {
      if (error instanceof InputError) return OVERSIZED
      if (!(error instanceof UnreachableError)) throw error
      this.silence = error
      return undefined
    }
  }

  /** Nothing, if the copy is silent or does not reach that far: neither is a fault. */
  async tile(wanted: Tile, slots?: readonly number[]): Promise<Served | undefined> {
    const { level, index } = wanted
    const isPack = level === 'bodies' || level === 'payloads'
    if (this.source.excerpt && !isPack) return undefined
    const own = this.checkpoint ? tileAt(level, index, await this.reachFor(wanted, this.checkpoint.size)) : wanted
    const reached = slots?.filter((slot) => slot < own.width)
    if (own.width < 1 || reached?.length === 0) return undefined
    let served: Served = { tile: own, bytes: await this.read(tilePath(own), reached) }
    if (!served.bytes && own.width < TILE_WIDTH) served = (await this.successor(own, reached)) ?? served
    return this.silence ? undefined : served
  }

  /**
   * Comes in several pieces where the payloads are large, so that no copy decides how much memory is taken.
   * @param turn awaited before the first of several
   */
  async *pack(wanted: Tile, slots?: readonly number[], turn?: Promise<void>): AsyncGenerator<Piece> {
    const served = await this.tile(wanted, slots)
    if (served?.bytes !== OVERSIZED) {
      if (served) yield { ...served, slots }
      return
    }
    await turn
    const left = [...(slots ?? countUp(0, served.tile.width - 1))]
    while (left.length > 0) {
      const some = left.splice(0, RECORD_LIMITS.slotsInPiece)
      const piece = await this.tile(wanted, some)
      if (piece) yield { ...piece, slots: some }
    }
  }

  // A keeper can be ahead of all the others merely by answering last. So one that seemed behind is asked again,
  // once, or the late answerer would be the only one asked for the newest entries.
  private async reachFor({ level, index, width }: Tile, shown: number): Promise<number> {
    if (tileAt(level, index, shown).width >= width) return shown
    this.later ??= this.latest()
    const later = await this.later
    return Math.max(shown, later instanceof AuditaError ? 0 : (later?.size ?? 0))
  }

  // A copy that has grown since it showed its checkpoint may have replaced an unfinished tile with a wider one.
  private async successor(tile: Tile, slots?: readonly number[]): Promise<Served | undefined> {
    const latest = await this.latest()
    const grown = latest instanceof AuditaError || !latest ? 0 : tileAt(tile.level, tile.index, latest.size).width
    for (const width of new Set([grown, TILE_WIDTH])) {
      const bytes = width > tile.width ? await this.read(tilePath({ ...tile, width }), slots) : undefined
      if (bytes) return { tile: { ...tile, width }, bytes }
    }
    return undefined
  }

  private async latest(): Promise<SignedCheckpoint | AuditaError | undefined> {
    const bytes = await this.read('checkpoint')
    if (!bytes) return this.silence ? undefined : new InputError('no-log', 'it has no checkpoint; is it a log?')
    return attempt(() => openCheckpoint(fromUtf8(bytes, 'the checkpoint'), this.network))
  }
}

/** The error for something that only silent copies could have given. A copy that wants a credential is the user's to mend. */
export function silenceOf(copies: readonly Copy[], what: string): AuditaError {
  const silent = copies.filter(({ silence }) => silence)
  const message = [
    `${what} could not be fetched.`,
    ...silent.map(({ name, silence }) => `${name}: ${silence?.message}`),
  ].join('\n')
  const isRefusal = silent.every(({ silence }) => silence?.code === 'no-access')
  return isRefusal ? new InputError('no-access', message) : new UnreachableError('unreachable', message)
}

export function leavesIn({ tile, bytes }: Served): Uint8Array[] {
  const leaves = bytes && attempt(() => decodeEntryTile(bytes, tile))
  return Array.isArray(leaves) ? leaves : []
}
