// Draws all that goes wrong in one run. Byzantine and restored keepers together stay within what the network
// tolerates; every other fault may strike any number of keepers at once.
import { backupStore, restoreStore } from '../../keeper/store/backup.js'
import { setRestored } from '../../keeper/store/restored.js'
import { faultsToleratedBy } from '../../protocol/registry/founding.js'
import type { Change } from '../../protocol/registry/motion.js'
import { Byzantine, MISCONDUCTS } from './byzantine.js'
import { AUTHORS, type Clients, MOVER } from './clients.js'
import { type Host, WRITE_FAULTS } from './host.js'
import { MemoryStorage } from './memory-storage.js'
import { CALM } from './mesh.js'
import { drawWeather, splitDecision } from './weather.js'
import type { World } from './world.js'

const MEMBERSHIP = ['add', 'remove', 'replace', 'rotate'] as const
const FAULTY = [...MISCONDUCTS, 'two-faced', 'twins', 'twins', 'rollback', 'restore', 'restore', 'lost-disk'] as const

/** Clocks that are well kept differ by no more than twice this. */
const DRIFT_MS = 1_500

export class Faults {
  /** What was drawn, for the reader of a failed run. */
  readonly story: string[] = []
  private readonly cancels: (() => void)[] = []

  constructor(
    private readonly world: World,
    private readonly clients: Clients,
    private readonly durationMs: number,
  ) {}

  draw(): void {
    const { random, hosts } = this.world
    const membership = random.chance(25) ? random.pick(MEMBERSHIP) : undefined
    const tolerated = faultsToleratedBy(hosts.length - (membership === 'remove' ? 1 : 0))
    const faulty = random.shuffle(hosts).slice(0, random.chance(80) ? tolerated : random.integer(0, tolerated))
    for (const host of faulty) this.corrupt(host, random.pick(FAULTY))
    if (membership) this.changeKeepers(membership)
    this.troubleNetwork()
    for (const host of hosts) this.troubleMachine(host)
    if (random.chance(15)) {
      this.sometime('all restart at once', () => {
        for (const host of hosts) host.restart(random.integer(10, 300))
      })
    }
    this.troubleRecord()
  }

  heal(): void {
    const { mesh, hosts } = this.world
    for (const cancel of this.cancels) cancel()
    mesh.weather = CALM
    for (const host of hosts) {
      host.writeFaults.clear()
      host.isDiskFull = false
      host.diskMs = 4
      host.skewMs = Math.max(-DRIFT_MS, Math.min(DRIFT_MS, host.skewMs))
    }
  }

  private corrupt(host: Host, fault: (typeof FAULTY)[number]): void {
    const { world } = this
    this.story.push(`${host.name} ${fault}`)
    host.isHonest = fault === 'restore' || fault === 'lost-disk'
    if (fault === 'twins') world.addHost(host.name).isHonest = false
    else if (fault === 'restore' || fault === 'rollback' || fault === 'lost-disk') this.loseDisk(host, fault)
    else host.conduct = new Byzantine(world, host, fault)
  }

  private loseDisk(host: Host, how: 'restore' | 'rollback' | 'lost-disk'): void {
    const { random, network } = this.world
    const lostAt = random.integer(100, this.durationMs - 1)
    let backup = new MemoryStorage()
    this.at(random.integer(50, lostAt), () => {
      if (how !== 'lost-disk') backup = host.disk.copy()
    })
    this.at(lostAt, async () => {
      const disk = how === 'rollback' ? backup : new MemoryStorage()
      if (how === 'restore' && backup.rows.size > 0)
        await restoreStore(backupStore(backup), disk, { network, name: host.name })
      else if (how !== 'rollback') await setRestored(disk, true)
      host.restart(random.integer(10, 500))
      host.disk = disk
      this.clients.release(host)
    })
  }

  private troubleNetwork(): void {
    const { world } = this
    const { random, mesh } = world
    // It takes several rounds for a split decision to do its worst, so some runs have no other weather.
    const isSiege = random.chance(15)
    if (isSiege) this.story.push('decisions are split throughout')
    for (let at = random.integer(20, 300); at < this.durationMs; at += random.integer(400, 2_500)) {
      this.at(at, () => {
        mesh.weather = isSiege ? splitDecision(world) : drawWeather(world)
      })
      if (isSiege) return
    }
  }

  private troubleMachine(host: Host): void {
    const { random } = this.world
    host.restartMs = random.pick([10, 10, 100, 1_000])
    host.diskMs = random.pick([4, 4, 4, 80])
    host.skewMs = random.chance(50) ? random.integer(-DRIFT_MS, DRIFT_MS) : 0
    // Faults on writes that follow each other strike during the recovery.
    for (let write = 0; random.chance(35); ) {
      write += random.pick([1, random.integer(0, 40)])
      host.writeFaults.set(write, random.pick(WRITE_FAULTS))
    }
    if (random.chance(20)) this.sometime(`${host.name} crashes`, () => host.restart(random.pick([10, 500, 3_000])))
    if (random.chance(5)) {
      this.sometime(`${host.name} fills its disk`, () => {
        host.restartMs = 500
        host.isDiskFull = true
      })
    }
    if (random.chance(5)) {
      this.sometime(`${host.name}'s clock jumps`, () => {
        host.skewMs = random.pick([-20_000, 20_000])
      })
    }
  }

  private changeKeepers(how: (typeof MEMBERSHIP)[number]): void {
    const { world } = this
    const host = world.random.pick(world.hosts.filter(({ name, isHonest }) => name !== MOVER && isHonest))
    const changes: Change[] = []
    if (how === 'add' || how === 'replace') {
      world.addHost('newcomer').admitsAll = true
      changes.push({ type: 'add-keeper', card: world.cardOf('newcomer') })
    }
    if (how === 'remove' || how === 'replace') changes.push({ type: 'remove-keeper', name: host.name })
    if (how === 'rotate') {
      const { signer } = world.identity(host.name, 1)
      host.signers.push(signer)
      changes.push({ type: 'rotate-keeper', name: host.name, key: signer.publicKey })
    }
    this.sometime(how === 'add' ? how : `${how} ${host.name}`, () => this.move(changes))
  }

  private troubleRecord(): void {
    const { random } = this.world
    const [first, second] = AUTHORS
    if (random.chance(10)) this.sometime('an author equivocates', () => this.clients.equivocate(first))
    if (random.chance(8)) this.sometime('a revocation', () => this.move([{ type: 'revoke', name: second }]))
    if (random.chance(10)) {
      this.sometime('an erasure', () => this.move([{ type: 'erase', indexes: [3, 4, 5], reason: 'asked for' }]))
    }
  }

  private move(changes: readonly Change[]): void {
    this.clients.send(this.clients.motion(changes))
  }

  private sometime(what: string, happen: () => void): void {
    const at = this.world.random.integer(0, this.durationMs - 1)
    this.story.push(`${what} at ${at} ms`)
    this.at(at, happen)
  }

  private at(ms: number, happen: () => unknown): void {
    this.cancels.push(this.world.timeline.after(ms, happen))
  }
}
