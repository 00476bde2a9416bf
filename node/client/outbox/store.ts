// An outbox's folder: tables in one journal, whose records are [table, key, value or null].
import { mkdir } from 'node:fs/promises'
import { join } from 'node:path'
import { AuditaError, type InputError } from '../../../protocol/errors.js'
import { fileError } from '../../files/text.js'
import { Journal, type JournalRecord, readJournal } from './journal.js'
import { lockFolder, type Unlock } from './lock.js'
import { Table } from './table.js'

const JOURNAL = 'journal'

export class Store {
  private readonly journal: Journal
  private readonly tables = new Map<string, Map<string, unknown>>()

  private constructor(
    readonly folder: string,
    records: readonly JournalRecord[],
    private readonly unlock: Unlock,
  ) {
    for (const [table, key, value] of records as [string, string, unknown][]) {
      if (value === null) this.rowsOf(table).delete(key)
      else this.rowsOf(table).set(key, value)
    }
    this.journal = new Journal(join(folder, JOURNAL), () =>
      [...this.tables].flatMap(([table, rows]) => [...rows].map((row) => [table, ...row])),
    )
  }

  static async open(folder: string): Promise<Store> {
    let unlock: Unlock | undefined
    try {
      await mkdir(folder, { recursive: true, mode: 0o700 })
      unlock = await lockFolder(folder)
      return new Store(folder, await readJournal(join(folder, JOURNAL)), unlock)
    } catch (error) {
      await unlock?.()
      throw error instanceof AuditaError ? error : fileError(folder, error)
    }
  }

  table<T>(name: string): Table<T> {
    return new Table(this.rowsOf(name) as Map<string, T>, (key, value) => this.journal.append([name, key, value]))
  }

  /** Set once a write has failed. Nothing more is written then. */
  get failure(): InputError | undefined {
    return this.journal.failure
  }

  /** Resolves once every change so far is on the disk. */
  synced(): Promise<void> {
    return this.journal.synced()
  }

  async close(): Promise<void> {
    await this.journal.close().finally(this.unlock)
  }

  private rowsOf(table: string): Map<string, unknown> {
    const rows = this.tables.get(table) ?? new Map<string, unknown>()
    this.tables.set(table, rows)
    return rows
  }
}
