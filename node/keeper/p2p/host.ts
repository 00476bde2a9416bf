// The libp2p node: TCP, noise, yamux and gossipsub, open to the roster alone.
import { randomBytes } from 'node:crypto'
import { type GossipSub, gossipsub } from '@chainsafe/libp2p-gossipsub'
import { noise } from '@chainsafe/libp2p-noise'
import { yamux } from '@chainsafe/libp2p-yamux'
import { privateKeyFromRaw } from '@libp2p/crypto/keys'
import { identify } from '@libp2p/identify'
import type { Libp2p, PeerId, PrivateKey } from '@libp2p/interface'
import { tcp } from '@libp2p/tcp'
import { createLibp2p } from 'libp2p'
import { sha256 } from '../../../protocol/crypto/hash.js'
import { fromHex, type Hex, joinBytes } from '../../../protocol/encoding/bytes.js'
import { LIMITS } from '../../../protocol/limits.js'
import type { Key } from '../../files/key-file.js'
import { P2P_LIMITS } from '../limits.js'
import { crowdingTest } from './crowding.js'
import { providePromiseWithResolvers } from './with-resolvers.js'

export type Host = Libp2p<{ pubsub: GossipSub }>

export interface HostOptions {
  readonly network: Hex
  readonly key: Key
  /** Multiaddresses. */
  readonly listen: readonly string[]
  admits(peer: PeerId): boolean
}

/** Room for gossipsub's own fields around a frame, and for the control messages that ride with it. */
const FRAMING_BYTES = 524_288

export function topicsOf(network: Hex): { record: string; pulse: string } {
  return { record: `audita/1/${network}/record`, pulse: `audita/1/${network}/pulse` }
}

/** The host is not started. */
export async function createHost({ network, key, listen, admits }: HostOptions): Promise<Host> {
  providePromiseWithResolvers()
  const isStranger = (peer: PeerId): boolean => !admits(peer)
  const host = await createLibp2p({
    start: false,
    // @libp2p/crypto takes its types from a later copy of @libp2p/interface; the objects are the same.
    privateKey: privateKeyFromRaw(joinBytes([key.seed, fromHex(key.signer.publicKey)])) as PrivateKey,
    addresses: { listen: [...listen] },
    transports: [tcp({ dialOpts: { noDelay: true }, listenOpts: { noDelay: true } })],
    connectionEncrypters: [noise()],
    // Yamux would take 1,000 streams, each with a window of 256 KiB, before libp2p counts them by protocol.
    streamMuxers: [yamux({ maxInboundStreams: P2P_LIMITS.streams })],
    connectionGater: {
      denyInboundConnection: crowdingTest(),
      denyDialPeer: isStranger,
      denyInboundEncryptedConnection: isStranger,
      denyOutboundEncryptedConnection: isStranger,
    },
    connectionManager: {
      inboundConnectionThreshold: P2P_LIMITS.connectionsPerSecond,
      maxIncomingPendingConnections: P2P_LIMITS.pendingHandshakes,
      inboundUpgradeTimeout: P2P_LIMITS.handshakeMs,
    },
    // It tests the connection, which can be alive while gossip on it is dead. The watchdog tests gossip itself.
    connectionMonitor: { enabled: false },
    services: { identify: identify(), pubsub: gossipFor(network) },
  })
  return host as unknown as Host
}

// This line of gossipsub decodes without limits unless given some, and under StrictSign does not bind a key to its
// peer. All that keepers gossip carries its own signature, so nothing is lost with StrictNoSign.
function gossipFor(network: Hex): ReturnType<typeof gossipsub> {
  const topics = topicsOf(network)
  const allowedTopics = Object.values(topics)
  return gossipsub({
    globalSignaturePolicy: 'StrictNoSign',
    // An id that has been seen is dropped, whoever brought it and on whichever topic. Pulses are never relayed, so none
    // counts as a repeat: otherwise a faulty keeper could hide another's frames and pulses by echoing them first.
    msgIdFn: ({ topic, data }) => (topic === topics.record ? sha256(data) : randomBytes(16)),
    allowedTopics,
    fallbackToFloodsub: false,
    decodeRpcLimits: {
      maxSubscriptions: allowedTopics.length,
      maxMessages: 64,
      // Whatever their names say, these two count lists of ids. Only the size of a frame bounds each list.
      maxIhaveMessageIDs: 64,
      maxIwantMessageIDs: 64,
      maxIdontwantMessageIDs: 64,
      maxControlMessages: 64,
      maxPeerInfos: 0,
    },
    maxInboundDataLength: P2P_LIMITS.frameBytes + FRAMING_BYTES,
    maxOutboundBufferSize: P2P_LIMITS.sendBufferBytes,
    // Every keeper is in every other's mesh, so a frame finds any path that there is.
    D: LIMITS.keepers,
    Dlo: LIMITS.keepers,
    Dhi: 2 * LIMITS.keepers,
    heartbeatInterval: P2P_LIMITS.pulseMs,
    // Catch-up by request replaces gossipsub's own repair, so frames need not be kept to be offered again.
    mcacheLength: 2,
    mcacheGossip: 0,
    seenTTL: 30_000,
    // A score must never cut a keeper off: one that restarts, or shares an address, would be shut out of agreement.
    scoreParams: { IPColocationFactorWeight: 0, behaviourPenaltyWeight: 0 },
    idontwantMinDataSize: Number.POSITIVE_INFINITY,
    asyncValidation: true,
    awaitRpcHandler: true,
    awaitRpcMessageHandler: true,
    allowPublishToZeroTopicPeers: true,
    batchPublish: true,
    tagMeshPeers: false,
  })
}
