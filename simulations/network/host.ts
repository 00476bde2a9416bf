// One machine: a real keeper on a virtual clock, disk and network, which can crash and start again.
import { Keeper } from '../../keeper/keeper.js'
import { localPorts } from '../../keeper/local-ports.js'
import type { Ports, Storage, Writes } from '../../keeper/ports.js'
import type { Signer } from '../../protocol/crypto/signature.js'
import type { Hex } from '../../protocol/encoding/bytes.js'
import { messageOf } from '../../protocol/errors.js'
import { MemoryStorage } from './memory-storage.js'
import type { World } from './world.js'

export const WRITE_FAULTS = ['crash-before', 'crash-after', 'error-before', 'error-after'] as const
export type WriteFault = (typeof WRITE_FAULTS)[number]

/** What a faulty keeper does with the frames that its honest core gives it to send. */
export interface Conduct {
  gossip(frame: Uint8Array): void
  answer(request: Uint8Array, answer: Uint8Array): Uint8Array
}

class DiskError extends Error {}

export class Host {
  keeper: Keeper | undefined
  disk = new MemoryStorage()
  isHonest = true
  conduct: Conduct | undefined
  /** An operator who joins late is told whom to dial, since the founders may be gone. */
  admitsAll = false
  skewMs = 0
  diskMs = 4
  isDiskFull = false
  /** By the number of the write, counted over all of the host's lives. */
  readonly writeFaults = new Map<number, WriteFault>()
  writes = 0
  /** How long after a write fault the supervisor starts the keeper again. */
  restartMs = 100
  linkKey: Hex | undefined
  private admitted = new Set<Hex>()
  /** Stands for the running process. What an earlier one left under way comes to nothing. */
  private life: object | undefined
  private writing: Writes | undefined

  constructor(
    private readonly world: World,
    readonly name: string,
    readonly signers: Signer[],
  ) {}

  admits(other: Host): boolean {
    if (this.linkKey === undefined || other.linkKey === undefined || other.name === this.name) return false
    return this.admitsAll || this.admitted.has(other.linkKey)
  }

  start(): void {
    if (this.life) return
    const life = {}
    this.life = life
    const onFailure = (error: unknown): void => {
      if (this.life !== life) return
      if (!(error instanceof DiskError)) this.world.monitor.violate('failure', `${this.name}: ${messageOf(error)}`)
      this.restart()
    }
    const { network, limits } = this.world
    const options = { network, limits, name: this.name, signers: this.signers, ports: this.portsOf(life) }
    Keeper.open({ ...options, onFailure, onLinks: () => this.relink() }).then((keeper) => {
      if (this.life !== life) return
      this.keeper = keeper
      this.relink()
      keeper.start()
    }, onFailure)
  }

  /** A write that is under way lands whole or not at all. */
  crash(): void {
    if (this.writing && this.world.random.chance(50)) this.land(this.writing)
    void this.keeper?.stop()
    this.keeper = this.life = this.writing = this.linkKey = undefined
  }

  restart(afterMs = this.restartMs): void {
    this.crash()
    this.world.timeline.after(afterMs, () => this.start())
  }

  async answer(request: Uint8Array, from: Hex): Promise<Uint8Array> {
    if (!this.keeper) throw new Error('down')
    const answer = await this.keeper.answer(request, from)
    this.world.monitor.seeAnswer(this, request, answer)
    return this.conduct ? this.conduct.answer(request, answer) : answer
  }

  private relink(): void {
    this.linkKey = this.keeper?.linkSigner.publicKey
    this.admitted = new Set(this.keeper?.peers().map(({ key }) => key))
  }

  private portsOf(life: object): Ports {
    const { timeline, mesh, monitor, signatures, random } = this.world
    const { verify } = signatures
    return {
      clock: { now: () => timeline.now + this.skewMs, after: (ms, run) => timeline.after(ms, run) },
      transport: {
        broadcast: (frame) => {
          if (this.life !== life) return
          monitor.seeGossip(this, frame)
          if (this.conduct) this.conduct.gossip(frame)
          else mesh.broadcast(this, frame)
        },
        request: (peer, frame) => mesh.request(this, peer, frame),
        connected: () => [...new Set(mesh.neighboursOf(this).map(({ linkKey }) => linkKey as Hex))],
      },
      storage: this.storageOf(life),
      verifier: {
        one: verify,
        many: (checks) =>
          new Promise((resolve) => {
            const answers = checks.map(({ key, signature, signed }) => verify(key, signature, signed))
            timeline.after(random.integer(0, this.diskMs), () => resolve(answers))
          }),
      },
      logger: localPorts.logger,
      random: (length) => this.world.bytes(length),
    }
  }

  private storageOf(life: object): Storage {
    const { disk } = this
    return {
      get: (key) => disk.get(key),
      scan: (from, to) => disk.scan(from, to),
      compact: () => disk.compact(),
      write: (writes) =>
        new Promise((resolve, reject) => {
          if (this.life !== life) return
          const fault = this.isDiskFull ? 'error-before' : this.writeFaults.get(this.writes)
          this.writes++
          this.writing = writes
          this.world.timeline.after(this.world.random.integer(1, this.diskMs), () => {
            if (this.life !== life) return
            this.writing = undefined
            if (!fault?.endsWith('before')) this.land(writes)
            if (!fault) resolve()
            else if (fault.startsWith('crash')) this.restart()
            else reject(new DiskError('no space left on the device'))
          })
        }),
    }
  }

  private land(writes: Writes): void {
    this.disk.apply(writes)
    this.world.monitor.seeWrite(this, writes)
  }
}
