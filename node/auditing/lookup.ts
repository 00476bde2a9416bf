// Finds messages in a log, for `audita messages` and for the console.
import { Epochs } from '../../auditor-lite/record/epochs/epochs.js'
import { type EntryFilter, findEntries, findId, findIdPrefix } from '../../auditor-lite/record/epochs/search.js'
import { Findings } from '../../auditor-lite/record/findings.js'
import { BranchReader } from '../../auditor-lite/record/partition/branch-reader.js'
import type { SealedEntry } from '../../auditor-lite/record/sealed-record.js'
import type { Branch } from '../../auditor-lite/record/tree/branch.js'
import { verifyInThread } from '../../protocol/crypto/signature.js'
import { type Hex, isHex32 } from '../../protocol/encoding/bytes.js'
import type { Value } from '../../protocol/encoding/value.js'
import type { ReaderSecret } from '../../protocol/record/encryption.js'
import type { Effect } from '../../protocol/record/message.js'
import type { SealedChange } from '../../protocol/registry/registry.js'

export interface MessageView extends Omit<SealedEntry, 'type' | 'cites' | 'kind'> {
  readonly kind: SealedEntry['kind'] | 'registry'
  readonly cites: readonly { readonly index: number; readonly id: Hex | null }[]
  /** `not-carried`: only bundles were asked, and their audits had no need of more than the entry. */
  readonly state: 'certified' | 'missing' | 'not-carried'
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

export interface Search extends Pick<EntryFilter, 'kinds'> {
  /** An id or its beginning, or the name of an author or of whom a bridge speaks for. Without one, all are found. */
  readonly query?: string
  /** A log index. */
  readonly before: number
  readonly limit: number
  readonly reader?: ReaderSecret
}

/** Whether this is an id, or at least as much of one as a verdict prints. */
export function isIdPrefix(text: string): boolean {
  return /^[0-9a-f]{8,64}$/i.test(text)
}

export async function* findIndexes(
  branch: Branch,
  { query, kinds, before }: Omit<Search, 'limit'>,
): AsyncGenerator<number> {
  if (query === undefined || !isIdPrefix(query)) return yield* findEntries(branch, { name: query, kinds }, before)
  const id = query.toLowerCase()
  if (!isHex32(id)) return yield* findIdPrefix(branch, id, before)
  const index = await findId(branch, id)
  if (index !== undefined && index < before) yield index
}

export async function lookUp(branch: Branch, search: Search): Promise<Found> {
  const indexes: number[] = []
  // One more than is shown tells whether there are older ones.
  for await (const index of findIndexes(branch, search)) if (indexes.push(index) > search.limit) break
  const shown = indexes.slice(0, search.limit)
  const items = new BranchReader(branch, new Findings(), verifyInThread, search.reader)
  const epochs = await Epochs.of(branch)
  const entries = new Map<number, SealedEntry>()
  for (const index of shown) {
    const entry = await epochs.entry(index)
    if (entry) entries.set(index, entry)
  }
  // Loaded together, they cost one request for each tile.
  await items.load([...entries.values()].filter(({ index }) => isCarried(branch, index)))
  const messages: MessageView[] = []
  for (const index of shown) {
    const entry = entries.get(index)
    messages.push(entry ? await entryView(items, entry) : changeView(items, index))
  }
  return { messages, before: indexes.length > shown.length ? (shown.at(-1) as number) : null }
}

/** A bundle that lacks a message which its audit never read is no sign that anything was deleted. */
function isCarried({ tree }: Branch, index: number): boolean {
  return tree.copies.all.some(({ source: { excerpt } }) => !excerpt || excerpt.asked.includes(index))
}

async function entryView(items: BranchReader, entry: SealedEntry): Promise<MessageView> {
  const { tree } = items.branch
  const isWhole = tree.copies.all.some(({ source }) => !source.excerpt)
  const cites = await Promise.all(
    entry.cites.map(async (index) => ({
      index,
      id: isWhole || tree.excerpted.has(index) ? await items.idAt(index) : null,
    })),
  )
  const { type: _type, ...fields } = entry
  const { item, message } = items.loaded.get(entry.index) ?? {}
  return {
    ...fields,
    cites,
    state: item?.state ?? 'not-carried',
    reason: item?.state === 'missing' ? item.reason : null,
    effect: message?.effect ?? null,
    payload: item?.state === 'certified' ? item.payload : null,
  }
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
