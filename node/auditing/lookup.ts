// Messages as the console shows them, read from the watcher's own log.

import { Epochs, headOf } from '../../auditor-lite/record/epochs/epochs.js'
import { findAuthor, findId } from '../../auditor-lite/record/epochs/search.js'
import { Findings } from '../../auditor-lite/record/findings.js'
import { BranchReader, type Loaded } from '../../auditor-lite/record/partition/branch-reader.js'
import type { SealedEntry } from '../../auditor-lite/record/sealed-record.js'
import type { SealedBranch } from '../../auditor-lite/record/tree/pull.js'
import { verifyInThread } from '../../protocol/crypto/signature.js'
import { type Hex, isHex32 } from '../../protocol/encoding/bytes.js'
import type { Value } from '../../protocol/encoding/value.js'
import type { Effect } from '../../protocol/record/message.js'
import type { SealedChange } from '../../protocol/registry/registry.js'
import { WATCH_LIMITS } from '../watch/limits.js'

export interface MessageView extends Omit<SealedEntry, 'type' | 'cites' | 'kind'> {
  readonly kind: SealedEntry['kind'] | 'registry'
  readonly cites: readonly { readonly index: number; readonly id: Hex | null }[]
  readonly state: 'certified' | 'missing'
  /** Why it is missing, or why a registry change changed nothing. */
  readonly reason: string | null
  readonly effect: Effect | null
  readonly payload: Value
}

export interface Found {
  /** The latest first. */
  readonly messages: readonly MessageView[]
  /** What to pass as `before` for older ones; null when there are none. */
  readonly before: number | null
}

/** @param query a message's id, or the name of an author or of whom a bridge speaks for */
export async function lookUp({ branch }: SealedBranch, query: string, before: number): Promise<Found> {
  const indexes: number[] = []
  if (isHex32(query.toLowerCase())) indexes.push(...[(await findId(branch, query.toLowerCase())) ?? []].flat())
  else
    for await (const index of findAuthor(branch, query, before))
      if (indexes.push(index) > WATCH_LIMITS.searchResults) break
  const shown = indexes.slice(0, WATCH_LIMITS.searchResults)
  const items = new BranchReader(branch, new Findings(), verifyInThread)
  const epochs = new Epochs(branch, await headOf(branch, branch.tree.size))
  const messages: MessageView[] = []
  for (const index of shown) {
    const entry = await epochs.entry(index)
    messages.push(entry ? await entryView(items, entry) : changeView(items, index))
  }
  return { messages, before: indexes.length > shown.length ? (shown.at(-1) as number) : null }
}

async function entryView(items: BranchReader, entry: SealedEntry): Promise<MessageView> {
  const { item, message } = (await items.load([entry]))[0] as Loaded
  const { type: _type, ...fields } = entry
  const cites = await Promise.all(entry.cites.map(async (index) => ({ index, id: await items.idAt(index) })))
  const content =
    item.state === 'certified' ? { reason: null, payload: item.payload } : { reason: item.reason, payload: null }
  return { ...fields, cites, state: item.state, effect: message?.effect ?? null, ...content }
}

function changeView({ branch }: BranchReader, index: number): MessageView {
  const { leaf, refusal } = branch.registry.changes.find((change) => change.index === index) as SealedChange
  const { id, author, seq, time, to, kind, needs, subject, effect } = leaf.message
  const place = { index, epoch: leaf.epoch, sealedAt: leaf.sealedAt }
  return {
    id,
    author,
    seq,
    time,
    to,
    kind,
    needs,
    subject,
    ...place,
    cites: [],
    state: 'certified',
    reason: refusal,
    effect,
    payload: null,
  }
}
