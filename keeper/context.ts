import type { Network } from '../protocol/registry/founding.js'
import type { Counters } from './answers.js'
import type { Lifetime } from './lifetime.js'
import type { KeeperLimits } from './limits.js'
import type { Ledger } from './log/ledger.js'
import type { Wire } from './peers/wire.js'
import type { Ports } from './ports.js'
import type { Journal } from './store/journal.js'

/** What all parts of one running keeper share. */
export interface Context extends Pick<Ports, 'clock' | 'verifier' | 'logger' | 'random'> {
  readonly network: Network
  readonly name: string
  readonly limits: KeeperLimits
  readonly counters: Counters
  readonly lifetime: Lifetime
  readonly journal: Journal
  readonly ledger: Ledger
  readonly wire: Wire
}
