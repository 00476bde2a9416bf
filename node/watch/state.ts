// What a watcher knows: kept in its store, printed by `audita watch --once --json`, and served to the console.
import { z } from 'zod'

const count = z.int().min(0)

/** `unreachable` and `stalled` are notices: nobody is accused of anything. The rest are findings. */
const ALERT_KINDS = [
  'equivocation',
  'fork',
  'suspect',
  'missing',
  'shortened',
  'stale',
  'unreachable',
  'stalled',
] as const

export const alertSchema = z.object({
  /** The same whenever the same thing is seen, so a webhook can drop repeats. */
  id: z.string(),
  kind: z.enum(ALERT_KINDS),
  /** The signers, the copy or the author that it is about. */
  names: z.array(z.string()),
  text: z.string(),
  /** When it was first seen. Every time here is in milliseconds since 1970. */
  time: count,
  /** The name of its file in the store's proofs/. */
  proofFile: z.string().optional(),
  /** The encoded equivocation, in base64. */
  proof: z.string().optional(),
  delivered: z.boolean(),
})
export type Alert = z.infer<typeof alertSchema>

const keeperViewSchema = z.object({
  /** As findings name this copy: `vendor-a (https://…)`. */
  name: z.string(),
  state: z.enum(['current', 'behind', 'unreachable', 'unchecked', 'forked', 'refused']),
  /** When it came into that state. */
  since: count,
  size: count.nullable(),
  /** Entries behind the latest seal. */
  lag: count.nullable(),
  /** The largest seal that it has ever shown. */
  highest: count,
  reason: z.string().optional(),
})
export type KeeperView = z.infer<typeof keeperViewSchema>

const sealViewSchema = z.object({
  epoch: count,
  size: count,
  time: count,
  /** Those who could have cosigned, and those whose cosignature was on the checkpoint of any copy. */
  keepers: z.array(z.string()),
  cosigners: z.array(z.string()),
})
export type SealView = z.infer<typeof sealViewSchema>

export const memorySchema = z.object({
  network: z.string(),
  /** The last seal up to which all is verified and stored. */
  checkpoint: z.string().nullable(),
  /** The filled places of each stream, as ranges. */
  streams: z.array(z.tuple([z.string(), z.array(z.tuple([count, count]))])),
  /** The tile whose turn it is to be checked again. */
  recheck: count,
  keepers: z.array(keeperViewSchema),
  /** Only the latest, and only those that a copy showed when it was asked; oldest first. */
  seals: z.array(sealViewSchema),
})
export type Memory = z.infer<typeof memorySchema>

export interface WatchState {
  readonly network: { readonly name: string; readonly id: string; readonly origin: string }
  /** When the last round ended. */
  readonly checkedAt: number | null
  readonly size: number
  readonly checkpoint: string | null
  readonly keepers: readonly KeeperView[]
  readonly seals: readonly SealView[]
  /** Oldest first. */
  readonly alerts: readonly Alert[]
}

export function isFinding({ kind }: Pick<Alert, 'kind'>): boolean {
  return kind !== 'unreachable' && kind !== 'stalled'
}
