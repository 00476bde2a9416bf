// Hosts in network namespaces, each joined to a bridge in one more namespace, the hub. Whatever talks to them runs
// in the hub, so the machine's own network is never touched.
import { execFileSync } from 'node:child_process'

const SUBNET = '10.77.0'

export class Namespaces {
  constructor(
    private readonly prefix: string,
    private readonly hosts: readonly string[],
  ) {}

  addressOf(host: string): string {
    return `${SUBNET}.${this.hosts.indexOf(host) + 1}`
  }

  /** The words that run a command on a host, or in the hub. */
  enter(host = 'hub'): string[] {
    return ['ip', 'netns', 'exec', this.nameOf(host)]
  }

  create(): void {
    const hub = this.nameOf('hub')
    ip(`netns add ${hub}`)
    ip(`-n ${hub} link add switch type bridge`)
    ip(`-n ${hub} address add ${SUBNET}.254/24 dev switch`)
    for (const device of ['lo', 'switch']) ip(`-n ${hub} link set ${device} up`)
    for (const [i, host] of this.hosts.entries()) {
      const name = this.nameOf(host)
      ip(`netns add ${name}`)
      ip(`-n ${hub} link add port${i} type veth peer name eth0 netns ${name}`)
      ip(`-n ${hub} link set port${i} master switch up`)
      ip(`-n ${name} address add ${this.addressOf(host)}/24 dev eth0`)
      for (const device of ['lo', 'eth0']) ip(`-n ${name} link set ${device} up`)
    }
  }

  /** Silently drops every packet between the two groups, and ends any earlier cut. The hub still reaches all. */
  cut(some: readonly string[], others: readonly string[]): void {
    for (const host of this.hosts) {
      const far = some.includes(host) ? others : others.includes(host) ? some : []
      const drops = far.map((other) => `ip saddr ${this.addressOf(other)} drop;`).join(' ')
      const rules = `flush ruleset\ntable ip chaos {\nchain input {\ntype filter hook input priority 0; ${drops}\n}\n}\n`
      execFileSync('ip', [...this.enter(host).slice(1), 'nft', rules])
    }
  }

  heal(): void {
    this.cut([], [])
  }

  remove(): void {
    const present = ip('netns list').split(/\s+/)
    for (const name of ['hub', ...this.hosts].map((host) => this.nameOf(host))) {
      if (present.includes(name)) ip(`netns delete ${name}`)
    }
  }

  private nameOf(host: string): string {
    return `${this.prefix}-${host}`
  }
}

function ip(words: string): string {
  try {
    return execFileSync('ip', words.split(' '), { encoding: 'utf8', stdio: 'pipe' })
  } catch (cause) {
    throw new Error(`\`ip ${words}\` failed. This part needs root, iproute2 and nftables. ${(cause as Error).message}`)
  }
}
