// One run of one author: its outbox, its keepers, and the loops that work in the background.
import type { Identity, Signer } from '../../protocol/crypto/signature.js'
import { type AuditaError, InputError } from '../../protocol/errors.js'
import { readMemberName } from '../../protocol/record/names.js'
import type { Network } from '../../protocol/registry/founding.js'
import { LATEST } from '../../protocol/registry/history.js'
import { readFoundingFile } from '../files/founding-file.js'
import { readKeyFile } from '../files/key-file.js'
import { Keepers } from './keepers.js'
import { isAnchored, renewAnchor } from './outbox/anchor.js'
import { Outbox } from './outbox/outbox.js'
import { Store } from './outbox/store.js'
import { Inbox } from './receiving/inbox.js'
import { Courier } from './sending/courier.js'
import { Placement } from './sending/placement.js'

export interface ClientOptions {
  /** The founding file's path, or what it holds. */
  readonly network: string | Network
  /** A key file's path (a protected one opens with AUDITA_PASSPHRASE), or a name, its signer and, to decrypt, its seed. */
  readonly key: string | { readonly name: string; readonly signer: Signer; readonly seed?: Uint8Array }
  /** A folder on a disk that lasts. The default is the key file's path with `.outbox` added. */
  readonly outbox?: string
  /** The keepers to talk to, in order: each a name, an address or `name=address`. The default is all of them. */
  readonly keepers?: readonly string[]
  /** How long the stream may be idle before a heartbeat is signed. The default is the network's own interval. */
  readonly heartbeatMs?: number | false
  /** Hears of each failure that the client works around, and of each message that is refused. */
  readonly onProblem?: (problem: AuditaError) => void
}

/** How long a restart waits for the keepers before it goes on without them. */
const RESTART_WAIT_MS = 2_000
const REGISTRY_REFRESH_MS = 10_000

export class Runtime {
  readonly courier: Courier
  readonly inbox: Inbox
  private readonly placement: Placement
  private running: Promise<unknown> = Promise.resolve()

  private constructor(
    readonly outbox: Outbox,
    readonly keepers: Keepers,
    seed: Uint8Array | undefined,
  ) {
    this.placement = new Placement(outbox, keepers)
    this.courier = new Courier(outbox, keepers)
    this.inbox = new Inbox(outbox.store, { name: outbox.author.name, seed }, keepers, this.placement)
  }

  static async open(options: ClientOptions): Promise<Runtime> {
    const network = typeof options.network === 'string' ? await readFoundingFile(options.network) : options.network
    const { name, signer, seed } = typeof options.key === 'string' ? await readKeyFile(options.key) : options.key
    const identity: Identity = { network: network.id, name: readMemberName(name, "the name in an agent's key"), signer }
    const store = await Store.open(outboxOf(options))
    let keepers: Keepers | undefined
    try {
      const outbox = new Outbox(store, identity)
      const { keepers: chosen = [], onProblem = warn } = options
      keepers = new Keepers({ network, identity, chosen, onProblem }, store)
      const runtime = new Runtime(outbox, keepers, seed)
      await runtime.start()
      return runtime
    } catch (error) {
      keepers?.close()
      await store.close().catch(() => undefined)
      throw error
    }
  }

  async close(): Promise<void> {
    this.keepers.close()
    await this.running
    // The anchor of the start still holds if this one cannot be written.
    await renewAnchor(this.outbox.store).catch(() => undefined)
    await this.outbox.store.close()
  }

  private async start(): Promise<void> {
    const { keepers, placement, outbox } = this
    if (!placement.isNew && !(await isAnchored(outbox.store))) placement.markAsCopy()
    await renewAnchor(outbox.store)
    if (placement.isNew) {
      await this.checkEnrolment()
      await placement.settle()
    } else {
      const first = Promise.allSettled([keepers.first((link) => keepers.sync(link)), placement.settle(RESTART_WAIT_MS)])
      await Promise.race([first, keepers.pause(RESTART_WAIT_MS)])
      this.running = first
      if (keepers.registry.members.ever(outbox.author.name).length > 0) this.checkKey()
    }
    await outbox.store.synced()
    const loops = [this.running.then(() => this.deliver()), this.refresh()]
    this.running = Promise.all(loops.map((loop) => loop.catch((error) => this.stop(error))))
  }

  private async deliver(): Promise<void> {
    const { keepers, placement } = this
    for (let failures = 0; !placement.isSettled && !keepers.closing.aborted; failures++) {
      await placement.settle().catch((error) => {
        if (failures === 0) keepers.report(error)
        return keepers.backOff(failures)
      })
    }
    await this.courier.run()
  }

  private async refresh(): Promise<void> {
    const { keepers, inbox } = this
    for (let turn = 1; ; turn++) {
      await keepers.pause(REGISTRY_REFRESH_MS)
      const link = keepers.links[turn % keepers.links.length]
      if (!link || keepers.closing.aborted) return
      await keepers.sync(link).catch(() => undefined)
      if (inbox.isListening) inbox.listen()
    }
  }

  private checkEnrolment(): Promise<void> {
    return this.keepers.first(async (link) => {
      await this.keepers.sync(link)
      this.checkKey()
    })
  }

  private checkKey(): void {
    const { network, name, signer } = this.outbox.author
    const key = this.keepers.registry.keyFor({ network, author: name, kind: 'command', subject: null }, LATEST)
    if (key !== signer.publicKey) throw new InputError('bad-key', `${name} is enrolled with another key than this one`)
  }

  /** The loops end only when the outbox cannot be written, and then nothing may leave. */
  private stop(error: AuditaError): void {
    this.keepers.report(error)
    this.keepers.close()
    for (const parcel of this.outbox.parcels.values()) parcel.fail(error)
  }
}

export function outboxOf({ key, outbox }: Pick<ClientOptions, 'key' | 'outbox'>): string {
  if (outbox !== undefined) return outbox
  if (typeof key === 'string') return `${key}.outbox`
  throw new InputError('no-outbox', 'a client whose key is not a file needs `outbox`, the folder for its messages')
}

/** Keepers come and go, and the client works around that. All else is worth a line. */
function warn(problem: AuditaError): void {
  if (problem.name !== 'UnreachableError' && problem.code !== 'busy')
    process.emitWarning(problem.message, 'AuditaWarning')
}
