// Keeper processes on this machine, and the authors that load them over HTTP.
import { mkdtemp, readdir, rm, stat } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { BusyError } from '../../node/client/http.js'
import type { KeeperLink, SubmitAnswer } from '../../node/client/keeper-link.js'
import { LOCAL_KEEPERS } from '../../node/keeper/defaults.js'
import { freePorts } from '../../node/keeper/free-ports.js'
import { inOwnProcess } from '../../node/keeper/launch.js'
import { type Enrolled, LocalNetwork } from '../../node/keeper/local-network.js'
import type { Hex } from '../../protocol/encoding/bytes.js'
import { type Draft, STREAM_START, signNext } from '../../protocol/record/stream.js'
import type { Submission } from '../../protocol/record/submission.js'
import { sum } from '../../simulations/statistics.js'
import { bundledCommand } from '../bundled-command.js'
import { eventually } from '../chaos/part.js'
import { readMetric } from '../read-metric.js'
import { fleetCommand } from './fleet-command.js'

const AUTHORS = 12
const WAIT_MS = 30_000

export interface Signed extends Submission {
  readonly id: Hex
}

/** One principal, which sends to one keeper. */
export class Author {
  /** How many of its messages a keeper has promised. */
  accepted = 0
  private last = STREAM_START
  private readonly stock: Signed[] = []
  private readonly draft: Draft

  constructor(
    private readonly enrolled: Enrolled,
    readonly link: KeeperLink,
    recipient: string,
  ) {
    this.draft = fleetCommand(recipient, enrolled.mandate)
  }

  /** Signs until it has so many in stock. */
  signAhead(count: number): void {
    while (this.stock.length < count) {
      const { message, body, payload } = signNext(this.enrolled.identity, this.last, this.draft, Date.now())
      this.last = message
      this.stock.push({ id: message.id, body, payload })
    }
  }

  next(count: number): Signed[] {
    this.signAhead(count)
    return this.stock.splice(0, count)
  }

  /** Gives those that were accepted. The others were refused for lack of room; any other refusal throws. */
  async submit(batch: readonly Signed[]): Promise<Signed[]> {
    let results: SubmitAnswer['results'] = []
    // A batch that got no answer is sent again, as a client would.
    await eventually('a keeper answers a submission', async () => {
      try {
        results = (await this.link.submit(batch, 2 * WAIT_MS)).results
      } catch (error) {
        if (!(error instanceof BusyError)) throw error
      }
      return true
    })
    for (const result of results) if (result.status === 'refused' && !result.retry) throw new Error(result.message)
    const accepted = batch.filter((_, i) => (results[i]?.status ?? 'refused') !== 'refused')
    this.accepted += accepted.length
    return accepted
  }

  /** A keeper seals a batch in its order, so the last message stands for all. `Fleet.checkSealed` counts them. */
  sealed(batch: readonly Signed[]): Promise<void> {
    const ids = batch.slice(-1).map(({ id }) => id)
    return eventually('an accepted message is sealed', async () =>
      (await this.link.lookup(ids, WAIT_MS)).results.every(({ status }) => status === 'sealed'),
    )
  }
}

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
