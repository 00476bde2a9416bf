import { z } from 'zod'
import { Epochs } from '../../auditor-lite/record/epochs/epochs.js'
import type { Branch } from '../../auditor-lite/record/tree/branch.js'
import { clipped } from '../../auditor-lite/report/model/wording.js'
import { terminalText } from '../../auditor-lite/report/terminal-text.js'
import { listed, shortId } from '../../auditor-lite/report/words.js'
import { InputError } from '../../protocol/errors.js'
import type { Entry } from '../../protocol/record/leaf.js'
import { printResult } from '../cli/output.js'
import { type InputOptions, longestBranch, readInputs } from './inputs.js'
import { AUDITING_LIMITS } from './limits.js'
import { type Found, isIdPrefix, lookUp, type MessageView } from './lookup.js'

export interface MessagesOptions extends InputOptions {
  readonly from?: readonly string[]
  readonly before?: string
  readonly limit: number
  readonly all?: boolean
}

/** Receipts and heartbeats are most of a log, and say least. */
const TELLING_KINDS: readonly Entry['kind'][] = ['command', 'report']
const BRIEF = { characters: 110, names: 6 } as const

export async function messagesCommand(query: string | undefined, options: MessagesOptions): Promise<void> {
  const { limit, all } = options
  if (limit < 1 || limit > AUDITING_LIMITS.listedMessages) {
    throw new InputError('usage', `--limit must be from 1 to ${AUDITING_LIMITS.listedMessages}`)
  }
  const inputs = await readInputs(options)
  const { branch } = await longestBranch(options.from ?? [], inputs)
  const before = await indexBefore(branch, options.before)
  const found = await lookUp(branch, {
    query,
    before,
    limit,
    kinds: all ? undefined : TELLING_KINDS,
    reader: inputs.key,
  })
  const isById = query !== undefined && isIdPrefix(query)
  printResult(options, found, () => foundLines(found, isById).map(terminalText).join('\n'))
}

/** A time stands for the end of the first epoch after it, which is where a message of that time is usually sealed. */
async function indexBefore(branch: Branch, place: string | undefined): Promise<number> {
  if (place === undefined) return branch.tree.size
  if (/^\d{1,15}$/.test(place)) return Number(place)
  if (!z.iso.datetime({ offset: true }).safeParse(place).success) {
    throw new InputError('usage', '--before must be a log index, or a time with its zone, such as 2026-03-01T14:05:00Z')
  }
  const epochs = await Epochs.of(branch)
  return (await epochs.after(Date.parse(place))).index
}

function foundLines({ messages, before }: Found, isWhole: boolean): string[] {
  if (messages.length === 0) return ['No sealed message matches.']
  const older = before === null ? [] : [`For older messages, add --before ${before}`, '']
  return [...older, ...messages.toReversed().flatMap((message) => messageLines(message, isWhole))]
}

function messageLines(message: MessageView, isWhole: boolean): string[] {
  const { id, index, time, kind, author, subject, to, cites, reason, effect, payload } = message
  const most = isWhole ? Number.POSITIVE_INFINITY : BRIEF.names
  const spell = (value: unknown): string =>
    clipped(JSON.stringify(value), isWhole ? Number.POSITIVE_INFINITY : BRIEF.characters)
  const cited = cites.map((each) => (each.id ? shortId(each.id) : `entry ${each.index}`))
  const parties = `${author}${subject ? ` for ${subject}` : ''}${to.length > 0 ? ` to ${listed(to, most)}` : ''}`
  const details = [
    isWhole && `id       ${id}`,
    cited.length > 0 && `cites    ${listed(cited, most)}`,
    effect && `effect   ${effect.actuator} ${spell(effect.state)}`,
    payload !== null && `payload  ${spell(payload)}`,
    message.state === 'not-carried' && 'The bundle holds only its entry.',
    reason && `${message.state === 'missing' ? 'missing' : 'refused'}  ${reason}`,
  ]
  return [
    `${shortId(id)}  ${new Date(time).toISOString()}  entry ${index}, a ${kind === 'registry' ? 'registry change' : kind} by ${parties}`,
    ...details.flatMap((line) => (line ? `  ${line}` : [])),
  ]
}
