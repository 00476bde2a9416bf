// What each route does: the keeper's own answers, with bytes as base64.
import type { ProvedLeaf } from '../../../keeper/answers.js'
import type { Keeper } from '../../../keeper/keeper.js'
import { decodeLeaf } from '../../../protocol/record/leaf.js'

import type { Bearer } from '../../../protocol/registry/credential.js'
import { parseTilePath } from '../../../protocol/tlog/tiles.js'
import { HTTP_LIMITS } from '../limits.js'
import { whyNotReady } from '../readiness.js'
import { mayReadAll } from './access.js'
import { HttpError, notFound, refuseIfBusy } from './errors.js'
import type { Handlers } from './routes.js'
import { Turns } from './turns.js'
import { Waste } from './waste.js'

const FOR_EVER = 'max-age=31536000, immutable'

/** @param checkpoint the seal to publish, which may carry outside witnesses' lines */
export function handlersFor(keeper: Keeper, checkpoint: () => string | undefined): Handlers {
  const waste = new Waste()
  return {
    checkpoint: async () => checkpoint() ?? Promise.reject(notFound('seal yet')),
    tile: tileHandler(keeper),
    async submit({ body, sender }) {
      const { results, promise } = await waste.meter(sender(), body, (batch) => keeper.submit(batch))
      refuseIfBusy(results)
      return { results: [...results], promise: base64OrNull(promise) }
    },
    lookup: async ({ body, hungUp }) => ({
      results: await keeper.lookup(body.ids, { ms: body.wait, signal: hungUp() }),
    }),
    async proof({ params, bearer }) {
      const proof = await keeper.prove(params.id)
      // One answer for both, so that a principal learns nothing of a message that is not its business.
      if (!proof || (bearer && !mayProve(bearer, proof.leaf))) throw notFound('such sealed message to show')
      return { ...leafJson(proof), checkpoint: proof.checkpoint, head: leafJson(proof.head) }
    },
    async inbox({ query, bearer, hungUp }) {
      const { messages, cursor } = await keeper.inbox(bearer.name, query.after, { ms: query.wait, signal: hungUp() })
      return {
        cursor,
        messages: messages.map(({ body, payload }) => ({ body: base64(body), payload: base64OrNull(payload) })),
      }
    },
    async stream({ bearer }) {
      const { seq, time, body } = keeper.stream(bearer.name)
      return { seq, time, body: base64OrNull(body) }
    },
    async registry({ query }) {
      const page = (await keeper.changes(query.after)) ?? noSeal()
      return { ...page, head: leafJson(page.head), changes: page.changes.map(leafJson) }
    },
    equivocations: async () => ({ proofs: keeper.equivocations().map(base64) }),
    async status() {
      const { network, state, epoch, size, time, pending, peers } = keeper.status()
      const ready = whyNotReady(keeper) === undefined
      return { network, keeper: keeper.name, state, ready, epoch, size, time, pending, peers: [...peers] }
    },
    async health() {
      const { state } = keeper.status()
      return probe(['failed', 'forked', 'stopped'].includes(state) ? `the keeper's state is ${state}` : undefined)
    },
    readiness: async () => probe(whyNotReady(keeper)),
  }
}

function tileHandler(keeper: Keeper): Handlers['tile'] {
  const packReads = new Turns(HTTP_LIMITS.packReads, HTTP_LIMITS.waitingPackReads)
  return async ({ params, query, demand, cache, inRange }) => {
    const tile = parseTilePath(`tile/${params.path}`)
    if (!tile) throw notFound('such tile')
    const isHashes = typeof tile.level === 'number'
    if (!isHashes) demand('readers')
    const isPack = !isHashes && tile.level !== 'entries'
    const read = (): Promise<Uint8Array | undefined> => keeper.tile(tile, query.slots?.split(',').map(Number))
    const bytes = await (isPack ? packReads.take(read) : read())
    if (!bytes) throw notFound('such tile')
    // No cache may keep a pack, from which a payload can be erased.
    if (isPack) return bytes
    cache(`${isHashes || keeper.network.public ? 'public' : 'private'}, ${FOR_EVER}`)
    return inRange(bytes)
  }
}

function mayProve(bearer: Bearer, bytes: Uint8Array): boolean {
  const leaf = decodeLeaf(bytes)
  return leaf.type !== 'entry' || mayReadAll(bearer) || leaf.author === bearer.name || leaf.to.includes(bearer.name)
}

function probe(problem: string | undefined): { ok: true } {
  if (problem) throw new HttpError(503, 'unavailable', problem)
  return { ok: true }
}

function noSeal(): never {
  throw new HttpError(503, 'unavailable', 'this keeper holds no seal yet; a quorum of keepers must be running')
}

function leafJson({ index, leaf, proof }: ProvedLeaf): { index: number; leaf: string; proof: string[] } {
  return { index, leaf: base64(leaf), proof: proof.map(base64) }
}

function base64(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('base64')
}

function base64OrNull(bytes: Uint8Array | null): string | null {
  return bytes && base64(bytes)
}
