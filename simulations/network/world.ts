import type { KeeperLimits } from '../../keeper/limits.js'
import type { Identity } from '../../protocol/crypto/signature.js'
import type { Card, Network } from '../../protocol/registry/founding.js'
import { MemoryLog } from '../memory-log.js'
import { Random } from '../random.js'
import { Host } from './host.js'
import { Mesh } from './mesh.js'
import { Monitor } from './monitor.js'
import { Signatures } from './signatures.js'
import { Timeline } from './timeline.js'

/** By the number of keepers. All runs share their keys, since vetting a new key costs as much as an epoch. */
const foundings = new Map<number, MemoryLog>()

/** A network of real keepers in one process. All that happens in it follows from the seed. */
export class World {
  readonly network: Network
  readonly random: Random
  readonly timeline: Timeline
  readonly mesh: Mesh
  readonly monitor: Monitor
  readonly signatures = new Signatures()
  readonly hosts: Host[] = []
  private readonly founding: MemoryLog

  constructor(
    seed: number,
    keepers: number,
    readonly limits: Partial<KeeperLimits> = {},
  ) {
    const names = Array.from({ length: keepers }, (_, i) => `k${i}`)
    this.founding = foundings.get(keepers) ?? new MemoryLog({ keepers: names })
    foundings.set(keepers, this.founding)
    this.network = this.founding.network
    this.random = new Random('network', seed)
    this.timeline = new Timeline(this.founding.time)
    this.mesh = new Mesh(this.hosts, this.timeline, this.random)
    this.monitor = new Monitor(this.timeline)
    for (const name of names) this.addHost(name)
  }

  addHost(name: string): Host {
    const host = new Host(this, name, [this.identity(name).signer])
    this.hosts.push(host)
    return host
  }

  /** @param generation how many times the key has been rotated */
  identity(name: string, generation = 0): Identity {
    const { signer } = this.founding.identity(generation === 0 ? name : `${name} ${generation}`)
    return { network: this.network.id, name, signer: this.signatures.watch(signer) }
  }

  cardOf(name: string): Card {
    return { ...(this.network.keepers[0] as Card), name, key: this.identity(name).signer.publicKey }
  }

  bytes(length: number): Uint8Array {
    return Uint8Array.from({ length }, () => this.random.integer(0, 255))
  }
}
