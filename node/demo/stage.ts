import type { LogSource } from '../../auditor-lite/record/copies/source.js'
import type { SourcedAudit } from '../../auditor-lite/verdict/bundle/bundled.js'
import type { Hex } from '../../protocol/encoding/bytes.js'
import type { LocalNetwork } from '../keeper/local-network.js'

/** What a fault has to work with, once the incident is sealed and has been audited intact. */
export interface Stage {
  readonly keepers: LocalNetwork
  readonly intact: SourcedAudit
  /** The command that the incident turns on. */
  readonly keyCommand: Hex
  /** Audits the same case again, asking these copies before the keepers. */
  audit(first?: readonly LogSource[]): Promise<SourcedAudit>
  say(line: string): void
}

/** The keeper that crashes or lies. */
export const FAULTY = 'vendor-b'
