// A watcher's folder:
//
//   FORMAT     audita-watch/1
//   level/     what it remembers, its alerts, and what it has cosigned as a witness
//   log/       a static log of all that it has verified, which any audit can read
//   proofs/    equivocation proofs, each a file that stands alone
import { join } from 'node:path'
import type { z } from 'zod'
import { LevelStorage } from '../../keeper/store/level.js'
import { fromUtf8, toUtf8 } from '../../protocol/encoding/bytes.js'
import { readSchema } from '../../protocol/encoding/schema.js'
import { InputError } from '../../protocol/errors.js'
import type { Network } from '../../protocol/registry/founding.js'
import { parseJson } from '../client/http.js'
import { WATCH_LIMITS } from './limits.js'
import { type Alert, alertSchema, isFinding, type Memory, memorySchema } from './state.js'
import type { CosignedNotes } from './witness/witness.js'

const KIND = { format: 'audita-watch/1', holder: 'watcher' }

export class WatchStore {
  readonly logFolder: string
  readonly proofFolder: string
  readonly cosigned: CosignedNotes = {
    get: async (originHash) => {
      const bytes = this.storage.get(`witness/${originHash}`)
      return bytes && fromUtf8(bytes, 'a cosigned checkpoint')
    },
    put: (originHash, note) => this.storage.write(new Map([[`witness/${originHash}`, toUtf8(note)]])),
  }

  private constructor(
    folder: string,
    private readonly storage: LevelStorage,
    public memory: Memory,
    /** By id, oldest first. */
    readonly alerts: Map<string, Alert>,
  ) {
    this.logFolder = join(folder, 'log')
    this.proofFolder = join(folder, 'proofs')
  }

  static async open(folder: string, network: Network): Promise<WatchStore> {
    const storage = await LevelStorage.open(folder, { create: true, kind: KIND })
    const read = <Schema extends z.ZodType>(schema: Schema, bytes: Uint8Array): z.output<Schema> =>
      readSchema(schema, parseJson(bytes), `${folder} is damaged`)
    try {
      const stored = storage.get('memory')
      const blank = { network: network.id, checkpoint: null, streams: [], recheck: 0, keepers: [], seals: [] }
      const memory = stored ? read(memorySchema, stored) : blank
      if (memory.network !== network.id)
        throw new InputError('wrong-network', `${folder} watches another network. Choose another folder.`)
      const alerts: Alert[] = []
      for await (const [, bytes] of storage.scan('alert/', 'alert0')) alerts.push(read(alertSchema, bytes))
      alerts.sort((a, b) => a.time - b.time)
      return new WatchStore(folder, storage, memory, new Map(alerts.map((alert) => [alert.id, alert])))
    } catch (error) {
      await storage.close()
      throw error
    }
  }

  /** In one write: after a crash, entries that the memory does not cover are checked again, and their alerts raised. */
  async save(memory: Memory, alerts: readonly Alert[]): Promise<void> {
    const dropped = this.overflow(alerts.filter(({ id }) => !this.alerts.has(id)).length)
    const json = (value: unknown): Uint8Array => toUtf8(JSON.stringify(value))
    await this.storage.write(
      new Map<string, Uint8Array | null>([
        ['memory', json(memory)],
        ...alerts.map((alert) => [`alert/${alert.id}`, json(alert)] as const),
        ...dropped.map(({ id }) => [`alert/${id}`, null] as const),
      ]),
    )
    this.memory = memory
    for (const alert of alerts) this.alerts.set(alert.id, alert)
    for (const { id } of dropped) this.alerts.delete(id)
  }

  close(): Promise<void> {
    return this.storage.close()
  }

  private overflow(added: number): Alert[] {
    const excess = this.alerts.size + added - WATCH_LIMITS.alerts
    if (excess <= 0) return []
    const spare = [...this.alerts.values()].filter(({ proof }) => proof === undefined)
    return spare.sort((a, b) => Number(isFinding(a)) - Number(isFinding(b))).slice(0, excess)
  }
}
