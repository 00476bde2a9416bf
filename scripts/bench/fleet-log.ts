// A static log of a fleet's commands with one incident in its middle. It is built once and kept, since a million
// entries take minutes to sign.
import { existsSync, mkdirSync, writeFileSync } from 'node:fs'
import { readFile, rename, rm, writeFile } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import type { Case } from '../../auditor-lite/verdict/case/case.js'
import { progress } from '../../node/cli/output.js'
import { writeFoundingFile } from '../../node/operator/ceremony.js'
import type { Hex } from '../../protocol/encoding/bytes.js'
import { decodeEntryTile, hashTilesOf, TILE_WIDTH, tileAt, tilePath } from '../../protocol/tlog/tiles.js'
import type { MemoryCast } from '../../simulations/memory-cast.js'
import { type MemoryLog, STAKEHOLDERS } from '../../simulations/memory-log.js'
import { busyLog, type Traffic } from './busy-log.js'
import { fleetCommand } from './fleet-command.js'

const CACHE = fileURLToPath(new URL('../../node_modules/.cache/audita/logs', import.meta.url))
const AUTHORS = Array.from({ length: 24 }, (_, i) => `${STAKEHOLDERS[i % STAKEHOLDERS.length]}/plan-${i}`)
/** An epoch holds from 30 to 600 commands. */
const PACE_SCALE = 10

export interface FleetLog {
  readonly folder: string
  readonly networkFile: string
  readonly incident: Case
}

export async function fleetLog(size: number): Promise<FleetLog> {
  // The same recipe at a small size names the folder, so a change to a format or to the incident builds it anew.
  const { log: sample } = await busyLog(100, 0.5, new Commands())
  const home = join(CACHE, `${sample.tip.id.slice(0, 16)}-${size}`)
  if (!existsSync(home)) await build(size, home)
  const incident = JSON.parse(await readFile(join(home, 'case.json'), 'utf8'))
  return { folder: join(home, 'log'), networkFile: join(home, 'network.json'), incident }
}

async function build(size: number, home: string): Promise<void> {
  progress(`building a log of ${size} entries in ${home}`)
  const draft = `${home}.${process.pid}`
  try {
    const files = new LogFiles(join(draft, 'log'))
    const { log, incident } = await busyLog(size, 0.5, new Commands(files))
    await files.finish(log)
    await writeFoundingFile(join(draft, 'network.json'), log.network)
    await writeFile(join(draft, 'case.json'), JSON.stringify(incident))
    await rename(draft, home)
  } finally {
    await rm(draft, { recursive: true, force: true })
  }
}

/** Each command cites the one before it, of another author. */
class Commands implements Traffic {
  readonly mandates = Object.fromEntries(AUTHORS.map((name) => [name, 'plan the routes of another hall']))
  private last: Hex | undefined

  constructor(private readonly files?: LogFiles) {}

  async send(cast: MemoryCast, pace: number): Promise<void> {
    const { log } = cast
    await this.files?.moveFullTiles(log)
    for (let i = 0; i < pace * PACE_SCALE; i++) {
      const author = AUTHORS[i % AUTHORS.length] as string
      this.last = log.send(author, fleetCommand('vendor-b/agv-99', this.last ?? cast.mandateOf(author)), log.time)
    }
  }
}

class LogFiles {
  private next = 0

  constructor(private readonly folder: string) {}

  /** What is written leaves the memory, which could not hold a million messages. */
  async moveFullTiles(log: MemoryLog): Promise<void> {
    while ((this.next + 1) * TILE_WIDTH <= log.leaves.length) await this.moveTile(log)
  }

  async finish(log: MemoryLog): Promise<void> {
    while (this.next * TILE_WIDTH < log.leaves.length) await this.moveTile(log)
    for (const tile of hashTilesOf(log.leaves.length)) await this.write(log, tilePath(tile))
    await this.write(log, 'checkpoint')
  }

  private async moveTile(log: MemoryLog): Promise<void> {
    const index = this.next++
    const tile = tileAt('entries', index, log.leaves.length)
    const entries = await this.write(log, tilePath(tile))
    for (const level of ['bodies', 'payloads'] as const) await this.write(log, tilePath({ ...tile, level }))
    for (const [slot, leaf] of decodeEntryTile(entries, tile).entries()) {
      const at = index * TILE_WIDTH + slot
      // As it was made, a leaf shares its memory with the messages around it, and would keep them all.
      log.leaves[at] = leaf
      log.bodies.delete(at)
      log.payloads.delete(at)
    }
  }

  private async write(log: MemoryLog, path: string): Promise<Uint8Array> {
    const bytes = (await log.read(path)) as Uint8Array
    mkdirSync(dirname(join(this.folder, path)), { recursive: true })
    writeFileSync(join(this.folder, path), bytes)
    return bytes
  }
}
