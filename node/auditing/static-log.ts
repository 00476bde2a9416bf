// Writes a static tiled log. Tiles go first and the checkpoint last, so a reader, or a crash, meets a whole log.
import { readdir, rm } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import { byTile } from '../../auditor-lite/record/partition/partition.js'
import { POLICY_PATH } from '../../auditor-lite/record/verify/copy-check.js'
import type { ScannedTile } from '../../auditor-lite/record/verify/scan.js'
import { joinBytes } from '../../protocol/encoding/bytes.js'
import { IntegrityError } from '../../protocol/errors.js'
import { formatNote, type Note, type NoteKey, verifyNoteLine } from '../../protocol/tlog/note.js'
import { encodePack, readSlot } from '../../protocol/tlog/pack.js'
import { formatPolicy, type Policy } from '../../protocol/tlog/policy.js'
import type { ReadTile } from '../../protocol/tlog/tile-tree.js'
import {
  countAt,
  encodeEntryTile,
  TILE_WIDTH,
  type Tile,
  tileAt,
  tilePath,
  tilesAt,
} from '../../protocol/tlog/tiles.js'
import { writeWhole } from '../files/write.js'
import { readWholePack } from '../sources/folder.js'

const PACKS = ['bodies', 'payloads'] as const

export class StaticLog {
  private readonly written: Tile[] = []

  constructor(
    private readonly folder: string,
    private readonly size: number,
  ) {}

  async writeTile({ index, leaves, hashes, contents }: ScannedTile): Promise<void> {
    if (!leaves.every((leaf) => leaf !== undefined)) {
      const lost = index * TILE_WIDTH + leaves.indexOf(undefined)
      throw new IntegrityError('incomplete', `no copy has entry ${lost} intact. Add another copy of the log.`)
    }
    const bySlot = new Map(contents.map((content) => [content.entry.index % TILE_WIDTH, content]))
    await Promise.all([
      this.write(0, index, joinBytes(hashes)),
      this.write('entries', index, encodeEntryTile(leaves)),
      this.write('bodies', index, encodePack(leaves.map((_, slot) => bySlot.get(slot)?.body))),
      this.write('payloads', index, encodePack(leaves.map((_, slot) => bySlot.get(slot)?.payload))),
    ])
  }

  async writeUpperTiles(read: ReadTile, oldSize: number): Promise<void> {
    for (let level = 1; countAt(level, this.size) > countAt(level, oldSize); level++) {
      for (const { index } of tilesAt(level, this.size)) {
        if ((index + 1) * TILE_WIDTH > countAt(level, oldSize))
          await this.write(level, index, joinBytes(await read(level, index)))
      }
    }
  }

  /**
   * Keeps only the lines that `verify` can check. The log's signature goes last, so that a checkpoint which is cut
   * short at the end of a line lacks it.
   */
  async publish(seal: Note, policy: Policy, witnesses: readonly NoteKey[]): Promise<void> {
    const linesOf = (keys: readonly NoteKey[]): Note['lines'] =>
      keys.flatMap((key) => seal.lines.find((line) => verifyNoteLine(seal.text, line, key)) ?? [])
    const keepers = [...policy.witnesses.values()]
    const outside = witnesses.filter(({ publicKey }) => !keepers.some((key) => key.publicKey === publicKey))
    const lines = [...linesOf([...keepers, ...outside]), ...linesOf(policy.logs).slice(0, 1)]
    await writeWhole(join(this.folder, 'checkpoint'), formatNote({ text: seal.text, lines }))
    await writeWhole(join(this.folder, POLICY_PATH), formatPolicy(policy))
    for (const tile of this.written.splice(0)) await this.removeNarrower(tile)
  }

  /** Looks at every erasure each time, so that one which a crash cut off is finished. */
  async erase(indexes: readonly number[]): Promise<void> {
    for (const [index, erased] of byTile(indexes.map((each) => ({ index: each })))) {
      const tile = tileAt('payloads', index, this.size)
      const pack = await readWholePack(this.folder, tilePath(tile))
      const slots = new Set(erased.map((each) => each.index % TILE_WIDTH))
      await this.removeNarrower(tile)
      if (!pack || ![...slots].some((slot) => readSlot(pack, tile.width, slot))) continue
      const kept = Array.from({ length: tile.width }, (_, slot) =>
        slots.has(slot) ? undefined : readSlot(pack, tile.width, slot),
      )
      await writeWhole(join(this.folder, tilePath(tile)), encodePack(kept))
    }
  }

  private async write(level: Tile['level'], index: number, bytes: Uint8Array): Promise<void> {
    const tile = tileAt(level, index, this.size)
    await writeWhole(join(this.folder, tilePath(tile)), bytes)
    this.written.push(tile)
  }

  // The format keeps the unfinished tiles of every published size until the full one exists. Packs are ours, and
  // an old one could hold a payload that has been erased since.
  private async removeNarrower(tile: Tile): Promise<void> {
    const partials = join(this.folder, dirname(tilePath({ ...tile, width: 1 })))
    if (tile.width === TILE_WIDTH) await rm(partials, { recursive: true, force: true })
    else if (PACKS.some((part) => part === tile.level)) {
      const others = (await readdir(partials).catch(() => [])).filter((name) => name !== String(tile.width))
      await Promise.all(others.map((name) => rm(join(partials, name), { force: true })))
    }
  }
}
