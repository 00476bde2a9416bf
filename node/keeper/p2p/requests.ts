// One request and its answer on a stream of their own, each with its length in front.
import type { Connection, Stream } from '@libp2p/interface'
import { lpStream } from 'it-length-prefixed-stream'
import type { Hex } from '../../../protocol/encoding/bytes.js'
import { P2P_LIMITS } from '../limits.js'

export type Answer = (request: Uint8Array) => Promise<Uint8Array>

export function requestProtocolOf(network: Hex): string {
  return `/audita/1/${network}/request`
}

export async function sendRequest(connection: Connection, network: Hex, request: Uint8Array): Promise<Uint8Array> {
  checkSize(request)
  const signal = AbortSignal.timeout(P2P_LIMITS.requestMs)
  const stream = await connection.newStream(requestProtocolOf(network), { signal })
  return exchange(stream, signal, async () => {
    const frames = lpStream(stream, { maxDataLength: P2P_LIMITS.frameBytes })
    await frames.write(request, { signal })
    return (await frames.read({ signal })).subarray()
  })
}

export function serveRequest(stream: Stream, answer: Answer): Promise<void> {
  const signal = AbortSignal.timeout(P2P_LIMITS.requestMs)
  return exchange(stream, signal, async () => {
    const frames = lpStream(stream, { maxDataLength: P2P_LIMITS.frameBytes })
    const bytes = await answer((await frames.read({ signal })).subarray())
    checkSize(bytes)
    await frames.write(bytes, { signal })
  })
}

/** A frame over the receiver's limit is the sender's bug, and must not cost the link. */
export function checkSize(frame: Uint8Array): void {
  const limit = P2P_LIMITS.frameBytes
  if (frame.length > limit) throw new RangeError(`a frame of ${frame.length} bytes is over the limit of ${limit}`)
}

/** However the exchange ends, its stream does, so that it holds none of the peer's few places. */
async function exchange<T>(stream: Stream, signal: AbortSignal, work: () => Promise<T>): Promise<T> {
  try {
    const result = await work()
    stream.close({ signal }).catch((error) => stream.abort(error))
    return result
  } catch (error) {
    stream.abort(error as Error)
    throw error
  }
}
