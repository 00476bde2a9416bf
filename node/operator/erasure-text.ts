// An erasure names only log indexes, and cannot be undone, so its endorser is shown whose messages those are.
import { openRecord } from '../../auditor-lite/record/open-record.js'
import { AuditaError } from '../../protocol/errors.js'
import { webSource } from '../sources/web.js'
import { timeText } from './motion-text.js'
import type { Session } from './session.js'

export async function erasureText(indexes: readonly number[], session: Session): Promise<string> {
  const { network, identity } = session
  try {
    const sources = (await session.sync()).map(({ name, url }) => webSource(url, { keeper: name, identity }))
    const record = await openRecord(network, sources)
    const entries = await record.entries(indexes.filter((index) => index < record.checkpoint.size))
    const byIndex = new Map(entries.map((entry) => [entry.index, entry]))
    const describe = (index: number): string => {
      const entry = byIndex.get(index)
      if (!entry) return 'no sealed message'
      return `a ${entry.kind} by ${entry.author}, sealed at ${timeText(entry.sealedAt)}, with the id ${entry.id}`
    }
    return indexes.map((index) => `Entry ${index} is ${describe(index)}.`).join('\n')
  } catch (error) {
    if (!(error instanceof AuditaError)) throw error
    return `Warning: the entries to be erased could not be looked up: ${error.message}`
  }
}
