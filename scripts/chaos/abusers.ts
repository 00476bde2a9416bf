// Four ways to misbehave towards one keeper of a network that this script started. Each returns once it has lasted
// its time and has seen the keeper's defence work.
import { randomBytes } from 'node:crypto'
import { connect, type Socket } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import { pino } from 'pino'
import { BusyError } from '../../node/client/http.js'
import { type Key, readKeyFile } from '../../node/files/key-file.js'
import { type Address, addressInMultiaddress, addressInUrl, LOOPBACK } from '../../node/keeper/address.js'
import { HTTP_LIMITS, P2P_LIMITS } from '../../node/keeper/limits.js'
import type { LocalNetwork } from '../../node/keeper/local-network.js'
import { Endpoint } from '../../node/keeper/p2p/endpoint.js'
import { topicsOf } from '../../node/keeper/p2p/host.js'
import { randomSeed, signerFromSeed } from '../../protocol/crypto/signature.js'
import { UnreachableError } from '../../protocol/errors.js'
import { BATCH_LIMITS, type Submission } from '../../protocol/record/submission.js'
import type { Card } from '../../protocol/registry/founding.js'
import { reporter } from './load.js'
import { check, eventually } from './part.js'

export interface Target {
  readonly net: LocalNetwork
  readonly victim: Card
  /** Whether the abuse has lasted its time, and the keeper has been seen to seal through it. */
  isOver(): boolean
  metric(name: string): Promise<number>
}

export type Abuser = (target: Target) => Promise<Record<string, number>>

const SLOW_CLIENTS = 300
const FLOODERS = 12

/** Dials under a key that is no keeper's, and also opens sockets that send noise or nothing. */
export const stranger: Abuser = async (target) => {
  const seed = randomSeed()
  const endpoint = await endpointAt(target, { name: '0-stranger', seed, signer: signerFromSeed(seed) })
  const address = addressInMultiaddress(target.victim.p2p) as Address
  const sockets: Socket[] = []
  let heard = 0
  while (!target.isOver()) {
    sockets.push(open(address, sockets.length % 2 ? randomBytes(65_536) : '').resume())
    heard += endpoint.watchdog.alive.length
    await sleep(50)
  }
  await endpoint.close()
  check(heard === 0, 'a stranger received gossip')
  await eventually("the strangers' sockets are closed", () => sockets.every(({ destroyed }) => destroyed))
  return { sockets: sockets.length }
}

/** Takes the place of a keeper, and sends frames of noise and frames over the limit. */
export const oversizedFrames: Abuser = async (target) => {
  const { net, victim, metric } = target
  const rogue = net.keepers.find((name) => name !== victim.name) as string
  await net.stop(rogue)
  const endpoint = await endpointAt(target, await readKeyFile(net.keyFile(rogue)))
  const before = await metric('audita_link_redials_total')
  const redials = async (): Promise<number> =>
    (await metric('audita_link_redials_total')) - before + endpoint.watchdog.redials
  let frames = 0
  await eventually('the dead link is noticed', async () => {
    if (endpoint.watchdog.alive.length > 0) {
      endpoint.broadcast(randomBytes(1_000))
      await endpoint.host.services.pubsub.publish(
        topicsOf(net.network.id).record,
        randomBytes(2 * P2P_LIMITS.frameBytes),
      )
      frames++
      await sleep(500)
    }
    return frames > 0 && target.isOver() && (await redials()) > 0
  })
  await eventually('the link is back', async () => (await net.link(victim.name).status()).peers.includes(rogue))
  const figures = { frames, redials: await redials() }
  await endpoint.close()
  await net.start(rogue)
  return figures
}

/** One author sends full batches on many connections, and never waits when told to. */
export const flood: Abuser = async ({ net, victim, isOver }) => {
  const [author] = await net.enrol([{ name: `${victim.name}/flooder` }])
  if (!author) throw new Error('the flooder was not enrolled')
  const payloadBytes = 100_000
  const next = reporter(author.identity, payloadBytes)
  const figures = { offeredMiB: 0, answered503: 0, answered429: 0 }
  const send = async (batch: readonly Submission[]): Promise<void> => {
    figures.offeredMiB += (batch.length * payloadBytes) / 2 ** 20
    try {
      await net.link(victim.name).submit(batch, 60_000)
    } catch (error) {
      if (!(error instanceof UnreachableError)) throw error
      if (error instanceof BusyError) figures[error.message.includes('429') ? 'answered429' : 'answered503']++
    }
  }
  await eventually('the flood is refused', async () => {
    // All are signed before any is sent. Signing between them would, on a slow machine, pace the flood to the keeper.
    const wave = Array.from({ length: FLOODERS }, () => next(Math.floor(BATCH_LIMITS.bytes / payloadBytes) - 1))
    await Promise.all(wave.map(send))
    return isOver() && figures.answered429 + figures.answered503 > 0
  })
  return { ...figures, offeredMiB: Math.round(figures.offeredMiB) }
}

/** Clients that trickle their headers, that trickle a large body, and that ask for much and read nothing. */
export const slowClients: Abuser = async ({ victim, isOver }) => {
  const address = addressInUrl(victim.http) as Address
  const upload = `POST /v1/messages HTTP/1.1\r\nhost: a\r\ncontent-type: application/cbor\r\ncontent-length: 2000000\r\n\r\n`
  const openings = [
    'GET /checkpoint HTTP/1.1\r\nx: ',
    upload + 'a'.repeat(1_900_000),
    `${'GET /tile/bodies/000 HTTP/1.1\r\nhost: a\r\n\r\n'.repeat(HTTP_LIMITS.pipelined)}GET /checkpoint HTTP/1.1\r\nx: `,
  ]
  const sockets = Array.from({ length: SLOW_CLIENTS }, (_, i) => open(address, openings[i % openings.length] as string))
  const began = Date.now()
  const trickle = setInterval(() => sockets.map((socket) => socket.write('a')), 1_000)
  try {
    await eventually('every slow client is hung up on', () => isOver() && sockets.every(({ destroyed }) => destroyed))
  } finally {
    clearInterval(trickle)
  }
  return { clients: sockets.length, secondsUntilAllHungUp: (Date.now() - began) / 1000 }
}

function open({ host, port }: Address, opening: string | Uint8Array): Socket {
  const socket = connect(port, host).on('error', () => socket.destroy())
  socket.write(opening)
  return socket
}

function endpointAt({ net, victim }: Target, key: Key): Promise<Endpoint> {
  return Endpoint.open({
    network: net.network.id,
    key,
    listen: { host: LOOPBACK, port: 0 },
    peers: [victim],
    receiver: { receive() {}, answer: () => Promise.reject(new Error('a rogue answers nothing')) },
    log: pino({ level: 'silent' }),
  })
}
