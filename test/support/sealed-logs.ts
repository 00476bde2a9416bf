// Logs to audit, and copies of them that lie.
import { mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import type { LogSource } from '../../auditor-lite/record/copies/source.js'
import { UnreachableError } from '../../protocol/errors.js'
import { formatFounding } from '../../protocol/registry/founding.js'
import { encodePack, readSlot } from '../../protocol/tlog/pack.js'
import { parseTilePath, TILE_WIDTH } from '../../protocol/tlog/tiles.js'
import { MemoryCast } from '../../simulations/memory-cast.js'
import { MemoryLog, type MemoryLogOptions } from '../../simulations/memory-log.js'
import { SCENARIOS } from '../../simulations/scenarios.js'

export const AUTHORS = ['vendor-a/planner', 'vendor-b/agv', 'operator/sensor']

/** A log in which the authors are enrolled, with mandates. */
export function enrolledLog(options?: MemoryLogOptions) {
  const log = new MemoryLog(options)
  for (const name of AUTHORS) {
    log.enact(name.split('/')[0], [
      { type: 'enrol', name, key: log.identity(name).signer.publicKey, role: 'principal' },
      { type: 'mandate', name, text: 'work' },
    ])
  }
  log.seal()
  return log
}

/** Adds a chain of commands, each citing the one before, and returns their ids. */
export function chatter(log, count, { perEpoch = 10, word = 'step' } = {}) {
  const ids = []
  for (let i = 0; i < count; i++) {
    const author = AUTHORS[i % AUTHORS.length]
    const cites = [ids.at(-1) ?? log.registry.mandates.at(author, Number.POSITIVE_INFINITY).since.id]
    ids.push(log.send(author, { kind: 'command', cites, payload: { [word]: i } }, log.time + 1))
    if (i % perEpoch === perEpoch - 1 || i === count - 1) log.seal()
  }
  return ids
}

export function chattyLog(count, options = {}) {
  const log = enrolledLog(options)
  return { log, ids: chatter(log, count, options) }
}

/** A copy that stays at the source's present checkpoint, or at the one given. */
export function frozen(log, name, checkpoint = log.checkpoint()): LogSource {
  return { name, read: async (path) => (path === 'checkpoint' ? Buffer.from(checkpoint) : log.read(path)) }
}

export function altered(source, name, change: (path: string, bytes: Uint8Array) => Uint8Array | undefined): LogSource {
  return {
    name,
    async read(path, slots) {
      const bytes = await source.read(path, slots)
      return bytes && change(path, bytes)
    },
  }
}

/** A copy with other bytes, or none, in some slots of its packs. `slots` is keyed by log index. */
export function withSlots(source, name, part: 'bodies' | 'payloads', slots: Map<number, Uint8Array | undefined>) {
  return altered(source, name, (path, bytes) => {
    const tile = parseTilePath(path)
    if (tile?.level !== part) return bytes
    const start = tile.index * TILE_WIDTH
    const slotAt = (_, slot) => (slots.has(start + slot) ? slots.get(start + slot) : readSlot(bytes, tile.width, slot))
    return encodePack(Array.from({ length: tile.width }, slotAt))
  })
}

/** A copy that stops answering at the paths that match. */
export function silent(source, name, paths = /./): LogSource {
  const read = async (path, slots) => {
    if (paths.test(path)) throw new UnreachableError('unreachable', 'no answer')
    return source.read(path, slots)
  }
  return { name, read }
}

export function flipped(bytes: Uint8Array, at: number, mask = 1) {
  const copy = Uint8Array.from(bytes)
  copy[at < 0 ? copy.length + at : at] ^= mask
  return copy
}

export function writeFounding(folder, { network }) {
  mkdirSync(folder, { recursive: true })
  writeFileSync(join(folder, 'network.json'), formatFounding(network))
  return join(folder, 'network.json')
}

export async function playedIncident(scenario = 'redundancy', seed = 0, log = new MemoryLog()) {
  return { log, ...(await SCENARIOS[scenario].play(new MemoryCast(log), { seed })) }
}
