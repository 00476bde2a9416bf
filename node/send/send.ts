// `audita send`: checks a whole file, signs it into the outbox in one step, and waits for the seal.
import { randomUUID } from 'node:crypto'
import { terminalText } from '../../auditor-lite/report/terminal-text.js'
import { sha256Hex } from '../../protocol/crypto/hash.js'
import { type Hex, isHex32, toUtf8 } from '../../protocol/encoding/bytes.js'
import { InputError } from '../../protocol/errors.js'
import { BATCH_LIMITS } from '../../protocol/record/submission.js'
import { openClient } from '../cli/open-client.js'
import { EXIT, printResult } from '../cli/output.js'
import type { Client } from '../client/client.js'
import { type Planned, sendAll } from '../client/sending/batch.js'
import { mandateOf } from '../client/sending/outgoing.js'
import type { Standing } from '../client/sending/standing.js'
import { readTextFile } from '../files/text.js'
import { type Line, MANDATE, readLines } from './lines.js'
import { beforeSending, exitStatusOf, type SendOptions, standingsOf, tally, tallyText } from './outcome.js'

const LISTED_LINES = 50

export async function send(file: string, options: SendOptions): Promise<number> {
  const name = file === '-' ? 'standard input' : file
  const lines = await beforeSending(async () => readLines(await readTextFile(file), name))
  const client = await beforeSending(() => openClient(options, { heartbeatMs: false }))
  try {
    return await deliver(lines, client, options)
  } finally {
    await client.close(0)
  }
}

async function deliver(lines: readonly Line[], client: Client, options: SendOptions): Promise<number> {
  const { outbox } = client.runtime
  // The same lines are a retry for as long as their last run has not succeeded. After that they are new messages.
  const unfinished = outbox.store.table<string>('unfinished-files')
  const digest = sha256Hex(toUtf8(JSON.stringify(lines.map(({ label, cites, message }) => [label, cites, message]))))
  const run = unfinished.get(digest) ?? randomUUID()
  const sent = await beforeSending(async () => {
    await checkCitations(lines, client)
    return sendAll(client, planOf(lines, client, run))
  })
  unfinished.set(digest, run)

  const standings = await standingsOf(client, sent, options)
  const counts = tally(standings)
  const status = exitStatusOf(counts, options.until)
  if (status !== EXIT.unreachable) {
    unfinished.delete(digest)
    for (const position of lines.keys()) outbox.keys.delete(`${run} ${position}`)
  }
  const messages = lines.map(({ number, label }, i) => ({ line: number, label, ...(standings[i] as Standing) }))
  printResult(options, { author: client.name, ...counts, unsealed: client.unsealed, messages }, () => {
    const listed = messages.filter((message) => messages.length <= LISTED_LINES || message.status === 'refused')
    const retry = status === EXIT.unreachable ? 'Run the same command again to finish: no line is signed twice.' : ''
    const rows = listed.map(({ line, id, status, index, reason }) =>
      terminalText(
        `line ${line}  ${id}  ${status}${index === undefined ? '' : ` at ${index}`}${reason ? `: ${reason}` : ''}`,
      ),
    )
    return [...rows, `${client.name}: ${tallyText(counts, outbox.store.folder)}`, retry].join('\n')
  })
  return lines.length === 0 && options.until === 'sealed' && client.unsealed > 0 ? EXIT.unreachable : status
}

function planOf(lines: readonly Line[], client: Client, run: string): Planned[] {
  const positions = new Map(lines.map(({ label }, position) => [label, position]))
  return lines.map(({ place, cites, message }, position) => ({
    place,
    message: (idOf) => {
      const resolve = (cited: string): Hex => {
        if (cited === MANDATE) return mandateOf(client.runtime)
        return isHex32(cited) ? cited : idOf(positions.get(cited) as number)
      }
      return { ...message, cites: cites.map(resolve), key: `${run} ${position}` }
    },
  }))
}

/** A message that cites what no keeper holds could never be sealed, and would leave a gap in the stream. */
async function checkCitations(lines: readonly Line[], { runtime: { outbox, keepers } }: Client): Promise<void> {
  const cited = lines.flatMap(({ cites }) => cites.filter((id) => isHex32(id)))
  const ids = [...new Set(cited)].filter((id) => !outbox.parcels.has(id) && outbox.currentId(id) === id)
  while (ids.length > 0) {
    const asked = ids.splice(0, BATCH_LIMITS.submissions)
    await keepers.first(async (link) => {
      const { results } = await link.lookup(asked)
      const unknown = asked.find((_id, i) => results[i]?.status !== 'accepted' && results[i]?.status !== 'sealed')
      if (unknown === undefined) return
      const line = lines.find(({ cites }) => cites.includes(unknown))
      throw new InputError('unknown-citation', `${line?.place}: it cites ${unknown}, which no keeper holds`)
    })
  }
}
