// Keeper processes on this machine, and the authors that load them over HTTP.
import { mkdtemp, readdir, rm, stat } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { LOCAL_KEEPERS } from '../../node/keeper/defaults.js'
import { freePorts } from '../../node/keeper/free-ports.js'
import { inOwnProcess } from '../../node/keeper/launch.js'
import { LocalNetwork } from '../../node/keeper/local-network.js'
import { sum } from '../../simulations/statistics.js'
import { bundledCommand } from '../bundled-command.js'
import { eventually } from '../chaos/part.js'
import { readMetric } from '../read-metric.js'
import { Author } from './author.js'

const AUTHORS = 12

export class Fleet {
  private constructor(
    readonly net: LocalNetwork,
    readonly authors: readonly Author[],
    private readonly metricPorts: readonly number[],
  ) {}

  static async with<T>(count: number, use: (fleet: Fleet) => Promise<T>): Promise<T> {
    const folder = await mkdtemp(join(tmpdir(), 'audita-bench-'))
    const keepers = Array.from({ length: count }, (_, i) => LOCAL_KEEPERS[i] ?? `keeper-${i}`)
    const net = await LocalNetwork.found(folder, { keepers, launch: inOwnProcess(bundledCommand) })
    try {
      const ports = await freePorts(count)
      await Promise.all(keepers.map((name, i) => net.start(name, { listenMetrics: String(ports[i]) })))
      const keeperOf = (i: number): string => keepers[i % count] as string
      const members = await net.enrol(Array.from({ length: AUTHORS }, (_, i) => ({ name: `${keeperOf(i)}/plan-${i}` })))
      const authors = members.map((each, i) => new Author(each, net.link(keeperOf(i)), `${keeperOf(i + 1)}/agv-${i}`))
      return await use(new Fleet(net, authors, ports))
    } finally {
      await net.kill()
      await rm(folder, { recursive: true, force: true })
    }
  }

  /** One reading for each keeper. */
  metric(name: string): Promise<number[]> {
    return Promise.all(this.metricPorts.map((port) => readMetric(port, name)))
  }

  /** The files of the first keeper's store, over the leaves of its log. */
  async diskBytesPerMessage(): Promise<number> {
    const keeper = this.net.keepers[0] as string
    const { size } = await this.net.link(keeper).status()
    const { data } = this.net.settings(keeper)
    const names = await readdir(data, { recursive: true })
    // A table may be merged away while the others are read.
    const files = await Promise.all(names.map((name) => stat(join(data, name)).catch(() => null)))
    return sum(files.map((file) => file?.size ?? 0)) / size
  }

  /** Runs `load`, and then requires of every keeper that it has sealed exactly as many messages as were accepted. */
  async checkSealed<T>(load: () => Promise<T>, authors = this.authors): Promise<T> {
    const owed = async (): Promise<number[]> => {
      const accepted = sum(authors.map((author) => author.accepted))
      return (await this.metric('audita_messages_sealed_total')).map((sealed) => accepted - sealed)
    }
    const before = Math.min(...(await owed()))
    const result = await load()
    await eventually('every keeper seals all that was accepted', async () =>
      (await owed()).every((each) => each === before),
    )
    return result
  }
}
