// Honest authors that never send a message twice: whatever a keeper promised must get sealed without their help.
import { setTimeout as sleep } from 'node:timers/promises'
import type { LocalNetwork } from '../../node/keeper/local-network.js'
import { checkPromise } from '../../protocol/agreement/promise.js'
import type { Identity } from '../../protocol/crypto/signature.js'
import { fromBase64, type Hex } from '../../protocol/encoding/bytes.js'
import { UnreachableError } from '../../protocol/errors.js'
import { type SignedDraft, STREAM_START, signNext } from '../../protocol/record/stream.js'
import type { Card } from '../../protocol/registry/founding.js'

const BATCH_MS = 100

/** Signs reports, one after another, with payloads of this size. */
export function reporter(author: Identity, payloadBytes: number): (count: number) => SignedDraft[] {
  const payload = 'x'.repeat(payloadBytes)
  let last = STREAM_START
  return (count) =>
    Array.from({ length: count }, () => {
      const signed = signNext(author, last, { kind: 'report', payload }, Date.now())
      last = signed.message
      return signed
    })
}

export class Load {
  /** Ids under a keeper's signed promise, in the order of their acceptance. */
  readonly accepted: { id: Hex; keeper: string }[] = []
  private isRunning = true
  private readonly senders: Promise<unknown>

  private constructor(
    private readonly net: LocalNetwork,
    authors: readonly Identity[],
    rate: number,
  ) {
    const batch = Math.ceil((rate * BATCH_MS) / 1000 / authors.length)
    this.senders = Promise.all(authors.map((author, i) => this.send(author, net.network.keepers[i] as Card, batch)))
    this.senders.catch(() => undefined)
  }

  /** One author for each keeper. */
  static async start(net: LocalNetwork, rate: number): Promise<Load> {
    const authors = await net.enrol(net.network.keepers.map(({ name }) => ({ name: `${name}/load` })))
    return new Load(
      net,
      authors.map(({ identity }) => identity),
      rate,
    )
  }

  async stop(): Promise<void> {
    this.isRunning = false
    await this.senders
  }

  /** Whether `keeper` has sealed a message that it accepted after the first `mark` were. */
  async isSealing(keeper: string, mark: number): Promise<boolean> {
    const ids = this.accepted.slice(mark).flatMap((each) => (each.keeper === keeper ? [each.id] : []))
    const { results } = await this.net
      .link(keeper)
      .lookup(ids.slice(0, 200))
      .catch(() => ({ results: [] }))
    return results.some(({ status }) => status === 'sealed')
  }

  private async send(author: Identity, keeper: Card, batch: number): Promise<void> {
    const next = reporter(author, 200)
    const link = this.net.link(keeper.name)
    while (this.isRunning) {
      try {
        const { promise } = await link.submit(next(batch))
        const ids = promise ? checkPromise(fromBase64(promise, 'the promise'), author.network, keeper).ids : []
        for (const id of ids) this.accepted.push({ id, keeper: keeper.name })
      } catch (error) {
        if (!(error instanceof UnreachableError)) throw error
      }
      await sleep(BATCH_MS)
    }
  }
}
