// Loads a keeper from its store and joins its parts.
import type { Signer } from '../protocol/crypto/signature.js'
import { InputError } from '../protocol/errors.js'
import type { Network } from '../protocol/registry/founding.js'
import { Counters } from './answers.js'
import type { Context } from './context.js'
import { Equivocations } from './equivocations.js'
import { Lifetime } from './lifetime.js'
import { KEEPER_LIMITS, type KeeperLimits } from './limits.js'
import { Ledger } from './log/ledger.js'
import { Gossip } from './peers/gossip.js'
import { Links } from './peers/links.js'
import { Sync } from './peers/sync.js'
import { Wire } from './peers/wire.js'
import { Admission } from './pool/admission.js'
import { Inbox } from './pool/inbox.js'
import { Pool } from './pool/pool.js'
import type { Ports } from './ports.js'
import { Sealer } from './sealer.js'
import { Journal } from './store/journal.js'
import { KEYS } from './store/keys.js'
import { checkOwner, checkWhole, encodeOwner } from './store/owner.js'
import { Voice } from './voice.js'
import { Waiters } from './waiters.js'

export interface KeeperOptions {
  readonly network: Network
  readonly name: string
  /** Its key; around a rotation, the old and the new. The registry says which signs in each epoch. */
  readonly signers: readonly Signer[]
  readonly ports: Ports
  readonly limits?: Partial<KeeperLimits>
  /** `peers()` or `linkSigner` has changed. */
  onLinks?(): void
  /** The keeper has stopped itself. Nothing that it promised is lost; open it again once the cause is mended. */
  onFailure?(error: Error): void
}

export interface Parts {
  readonly context: Context
  readonly waiters: Waiters
  readonly pool: Pool
  readonly inbox: Inbox
  readonly admission: Admission
  readonly voice: Voice
  readonly equivocations: Equivocations
  readonly links: Links
  readonly sealer: Sealer
  readonly gossip: Gossip
  readonly sync: Sync
}

export const SEAL_TOPIC = 'seal'

export async function loadParts(options: KeeperOptions): Promise<Parts> {
  const { network, name, signers, ports } = options
  if (signers.length === 0) throw new InputError('no-key', 'a keeper needs its key')
  const limits = { ...KEEPER_LIMITS, ...options.limits }
  const counters = new Counters()
  const waiters = new Waiters(ports.clock, limits.waiters)
  let failure: Error | undefined
  let isOpen = false
  const lifetime = new Lifetime(ports.clock, (error) => {
    failure = error
    waiters.close()
    if (!isOpen) return
    ports.logger.error({ err: error }, 'the keeper has stopped')
    options.onFailure?.(error)
  })
  const journal = new Journal(ports.storage, lifetime, counters)
  const wire = new Wire(ports, lifetime, counters)
  const ledger = new Ledger(network, journal)
  const context = { ...ports, network, name, limits, counters, lifetime, journal, ledger, wire }
  try {
    checkWhole(journal)
    const owner = journal.get(KEYS.owner)
    if (owner) checkOwner(owner, context, 'the store')
    else journal.put(KEYS.owner, encodeOwner(context))
    await ledger.load(ports.verifier.one)
    const parts = await join(context, waiters, signers, () => isOpen && options.onLinks?.())
    await journal.flush()
    isOpen = true
    return parts
  } catch (error) {
    throw failure ?? error
  }
}

async function join(
  context: Context,
  waiters: Waiters,
  signers: readonly Signer[],
  onLinks: () => void,
): Promise<Parts> {
  const pool: Pool = new Pool(context, {
    onRivals: (first, second) => equivocations.report({ kind: 'messages', first, second }),
    onArrival(batch, arrival) {
      inbox.file(batch, arrival)
      // Later, since the pool may be taking these in the middle of a proposal or a seal.
      queueMicrotask(() => {
        if (pool.motions.size > 0) context.lifetime.run(() => links.update())
        sealer.advance()
      })
    },
  })
  const inbox = new Inbox(context, pool, waiters)
  const voice = new Voice(context, signers)
  const equivocations = new Equivocations(context, pool, voice)
  const links = new Links(context, pool, signers, onLinks)
  const admission: Admission = new Admission(context, pool, () => !voice.isCaughtUp || sync.catchUp.isFarBehind)
  const onSeal = (): void => {
    links.update()
    waiters.wake(SEAL_TOPIC)
    gossip.replayEarly()
  }
  const sealer: Sealer = new Sealer(context, { pool, admission, voice, equivocations, onSeal })
  const gossip = new Gossip(context, { sealer, admission, equivocations })
  const sync = new Sync(context, { pool, admission, sealer, voice, equivocations, links })
  await pool.load()
  await equivocations.load()
  await sealer.load()
  links.update()
  return { context, waiters, pool, inbox, admission, voice, equivocations, links, sealer, gossip, sync }
}
