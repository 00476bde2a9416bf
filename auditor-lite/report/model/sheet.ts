// All that a report says. The command and the page's own check each read it from the bundle, by this one function,
// so whatever a page shows of a message is what its evidence proves.
import { z } from 'zod'
import type { Hex } from '../../../protocol/encoding/bytes.js'
import type { Network } from '../../../protocol/registry/founding.js'
import { type Bundle, openBundle } from '../../record/bundle/bundle.js'
import { principalOf } from '../../record/evidence/custody.js'
import { openRecord } from '../../record/open-record.js'
import type { Item, RecordFindings, SealedEntry, SuspectFinding } from '../../record/sealed-record.js'
import type { VariableFinding } from '../../replay/attribution.js'
import type { SceneOmission } from '../../replay/stack/stack.js'
import { pinOf } from '../../verdict/case/pin.js'
import type { Verdict } from '../../verdict/verdict.js'

/** What only a replay can tell, and a page therefore carries beside its bundle. */
export interface Recomputed {
  readonly verdict: Verdict
  readonly omissions: readonly (SceneOmission & { readonly proved: boolean })[]
  /** Log indexes: the messages that the audit read, and those that it graded by their entries alone. */
  readonly read: readonly number[]
  readonly unread: readonly number[]
  /** What `audita replay` needs, beyond the bundle and the founding file. */
  readonly stackFlag: string | null
  readonly takenOnTrust: boolean
}

export interface Exhibit {
  readonly entry: SealedEntry
  readonly principal: string
  /** Null if the audit had no need of more than the entry. */
  readonly item: Item | null
}

export interface Sheet extends Recomputed {
  readonly network: Network
  readonly cosigners: readonly string[]
  readonly keepers: readonly string[]
  readonly findings: RecordFindings
  /** Bad copies that the exporter says it was served. A bundle holds no proof of that. */
  readonly alleged: readonly SuspectFinding[]
  /** In log order. */
  readonly exhibits: ReadonlyMap<Hex, Exhibit>
  readonly variables: ReadonlyMap<string, VariableFinding>
}

const allegedSchema = z.object({
  verdict: z.object({
    suspect: z.array(z.object({ reason: z.string(), source: z.string().optional(), id: z.string().optional() })),
  }),
})

/** Findings name their source, so every reader gives the bundle one name, which is not that of its file. */
export function openEvidence(bytes: Uint8Array): Promise<Bundle> {
  return openBundle(bytes, 'the evidence')
}

export async function readSheet({ network, sources, contents }: Bundle, recomputed: Recomputed): Promise<Sheet> {
  const { verdict, read, unread } = recomputed
  const record = await openRecord(network, sources, { checkpoint: pinOf(verdict.case.checkpoint) })
  const items = new Map((await record.load(await record.entries(read))).map((item) => [item.entry.index, item]))
  const entries = await record.entries([...read, ...unread].sort((a, b) => a - b))
  const exhibitOf = (entry: SealedEntry): Exhibit => ({
    entry,
    principal: principalOf(entry, record.registry),
    item: items.get(entry.index) ?? null,
  })
  return {
    ...recomputed,
    network,
    cosigners: record.seal.cosigners,
    keepers: record.registry.keepersAt(record.head.number).map(({ name }) => name),
    findings: record.findings(),
    alleged: allegedSchema.safeParse(contents).data?.verdict.suspect.filter(({ source }) => source) ?? [],
    exhibits: new Map(entries.map((entry) => [entry.id, exhibitOf(entry)])),
    variables: new Map(verdict.variables.map((variable) => [variable.id, variable])),
  }
}
