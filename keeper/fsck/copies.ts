import { attemptAsync, unlessRefused } from '../../protocol/attempt.js'

import { readSlot } from '../../protocol/tlog/pack.js'
import { TILE_WIDTH, type Tile, tileAt, tilePath } from '../../protocol/tlog/tiles.js'

/** Another copy of the log, such as a peer's HTTP address. Nothing that it gives is trusted. */
export interface LogCopy {
  readonly name: string
  read(path: string, slots?: readonly number[]): Promise<Uint8Array | undefined>
}

/** Asks each copy in turn, until one gives what passes the check. */
export class Copies {
  constructor(private readonly copies: readonly LogCopy[]) {}

  /** @param check gives nothing for bytes that are wrong, or refuses them */
  async find<T>(
    path: string,
    check: (bytes: Uint8Array) => T | undefined,
    slots?: readonly number[],
  ): Promise<T | undefined> {
    for (const copy of this.copies) {
      const bytes = await attemptAsync(() => copy.read(path, slots))
      const found = bytes instanceof Uint8Array ? unlessRefused(() => check(bytes)) : undefined
      if (found !== undefined) return found
    }
    return undefined
  }

  slot(
    level: Tile['level'],
    index: number,
    size: number,
    isRight: (bytes: Uint8Array) => boolean,
  ): Promise<Uint8Array | undefined> {
    const tile = tileAt(level, Math.floor(index / TILE_WIDTH), size)
    const slot = index % TILE_WIDTH
    const check = (pack: Uint8Array): Uint8Array | undefined => {
      const bytes = readSlot(pack, tile.width, slot)
      return bytes && isRight(bytes) ? bytes : undefined
    }
    return this.find(tilePath(tile), check, [slot])
  }
}
