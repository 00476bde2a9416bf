// A real, signed and sealed log with no network under it: one process holds every key and decides each epoch.
// Keys, salts and nonces follow from the seed, so a run repeats to the byte.
import type { LogSource } from '../auditor-lite/record/copies/source.js'
import { cosign, signAsLog } from '../protocol/agreement/seal.js'
import { sha256 } from '../protocol/crypto/hash.js'
import { type Identity, signerFromSeed } from '../protocol/crypto/signature.js'
import { type Hex, joinBytes, toUtf8 } from '../protocol/encoding/bytes.js'
import { buildEpoch, foundLog, type Growth, type Tip } from '../protocol/record/epoch.js'
import { decodeMessage, type Message } from '../protocol/record/message.js'
import { SALT_BYTES } from '../protocol/record/payload.js'
import { type Draft, STREAM_START, type StreamPosition, signNext } from '../protocol/record/stream.js'
import type { Submission } from '../protocol/record/submission.js'
import { FOUNDING_FORMAT, type Network, readFounding } from '../protocol/registry/founding.js'
import { LATEST } from '../protocol/registry/history.js'
import { type Change, draftMotion, enact, endorse, needsQuorum } from '../protocol/registry/motion.js'
import { Registry } from '../protocol/registry/registry.js'
import { formatCheckpoint } from '../protocol/tlog/checkpoint.js'
import type { Hash } from '../protocol/tlog/merkle.js'
import { formatNote } from '../protocol/tlog/note.js'
import { encodePack } from '../protocol/tlog/pack.js'
import { countAt, encodeEntryTile, parseTilePath, TILE_WIDTH, type Tile } from '../protocol/tlog/tiles.js'

export const STAKEHOLDERS = ['insurer', 'operator', 'vendor-a', 'vendor-b'] as const
const FOUNDED = '2026-01-01T00:00:00.000Z'
const MOTION_LIFETIME_MS = 86_400_000

export interface MemoryLogOptions {
  /** Logs with the same seed share their network and keys, so two of them make a fork. */
  readonly seed?: number
  readonly keepers?: readonly string[]
}

export class MemoryLog implements LogSource {
  readonly name = 'memory'
  readonly network: Network
  readonly registry: Registry
  /** By log index. Delete or alter these to play a dishonest copy. */
  readonly bodies = new Map<number, Uint8Array>()
  readonly payloads = new Map<number, Uint8Array>()
  readonly leaves: Uint8Array[] = []
  tip: Tip
  private readonly seed: number
  private readonly levels: Hash[][] = []
  private readonly indexes = new Map<Hex, number>()
  private readonly streams = new Map<string, StreamPosition>()
  private readonly identities = new Map<string, Identity>()
  private pending: { message: Message; payload: Uint8Array | null }[] = []

  constructor({ seed = 0, keepers = STAKEHOLDERS }: MemoryLogOptions = {}) {
    this.seed = seed
    this.network = readFounding({
      format: FOUNDING_FORMAT,
      name: 'simulation',
      founded: FOUNDED,
      public: true,
      epochMs: 250,
      heartbeatMs: 5_000,
      keepers: keepers.map((name) => ({
        name,
        key: signerFromSeed(this.secretOf(name)).publicKey,
        http: 'http://127.0.0.1:0',
        p2p: '/ip4/127.0.0.1/tcp/0',
      })),
    })
    this.registry = new Registry(this.network)
    this.tip = this.grow(foundLog(this.network.id))
  }

  /** The time of the last epoch, or of the founding. */
  get time(): number {
    return Math.max(this.tip.time, Date.parse(FOUNDED))
  }

  secretOf(name: string): Uint8Array {
    return sha256(toUtf8(`key ${this.seed} ${name}`))
  }

  identity(name: string): Identity {
    const identity = this.identities.get(name) ?? {
      network: this.network.id,
      name,
      signer: signerFromSeed(this.secretOf(name)),
    }
    this.identities.set(name, identity)
    return identity
  }

  indexOf(id: Hex): number | undefined {
    return this.indexes.get(id)
  }

  /** Queues a motion by this keeper, endorsed by all the others if it needs a quorum. */
  enact(keeper: string, changes: readonly Change[]): Hex {
    let motion = this.registry.bind(draftMotion(changes, this.time + MOTION_LIFETIME_MS, this.nextSalt()))
    if (changes.some(needsQuorum)) {
      for (const { name } of this.registry.keepersAt(LATEST)) {
        if (name !== keeper) motion = endorse(motion, this.identity(name))
      }
    }
    return this.submit({ body: enact(motion, this.identity(keeper), this.time).bytes, payload: null })
  }

  /** Signs the next message of the author's stream without queueing it: one that is never submitted leaves a gap. */
  sign(author: string, draft: Draft, time: number): Submission {
    const last = this.streams.get(author) ?? STREAM_START
    const signed = signNext(this.identity(author), last, draft, time, this.nextSalt(`${author} ${last.seq}`))
    this.streams.set(author, signed.message)
    return signed
  }

  send(author: string, draft: Draft, time: number): Hex {
    return this.submit(this.sign(author, draft, time))
  }

  /** Queues any message, unchecked: what a dishonest quorum could seal, this can too. */
  submit({ body, payload }: Submission): Hex {
    const message = decodeMessage(body)
    this.pending.push({ message, payload })
    return message.id
  }

  /** Ends an epoch with all that is queued. */
  seal(time: number = this.time + this.network.epochMs): void {
    const messages = this.pending.map(({ message }) => message)
    const epoch = buildEpoch(this.tip, time, messages, (id) => this.indexes.get(id))
    for (const [offset, { message, payload }] of this.pending.entries()) {
      const index = epoch.start + offset
      const entry = epoch.entries[offset]
      this.indexes.set(message.id, index)
      if (entry?.type === 'change') this.registry.apply(index, entry)
      else this.bodies.set(index, message.bytes)
      if (payload) this.payloads.set(index, payload)
    }
    this.pending = []
    this.tip = this.grow(epoch)
  }

  /** The latest checkpoint, cosigned by these keepers; by default, by all. */
  checkpoint(cosigners: readonly string[] = this.registry.keepersAt(this.tip.epoch).map(({ name }) => name)): string {
    const checkpoint = { origin: this.network.origin, size: this.tip.tree.size, root: this.tip.tree.root() }
    const identities = cosigners.map((name) => this.identity(name))
    const lines = [
      ...identities.slice(0, 1).map((identity) => signAsLog(checkpoint, identity)),
      ...identities.map((identity) => cosign(checkpoint, identity, this.time)),
    ]
    return formatNote({ text: formatCheckpoint(checkpoint), lines })
  }

  async read(path: string): Promise<Uint8Array | undefined> {
    if (path === 'checkpoint') return toUtf8(this.checkpoint())
    const tile = parseTilePath(path)
    return tile && this.tile(tile)
  }

  private tile({ level, index, width }: Tile): Uint8Array | undefined {
    const start = index * TILE_WIDTH
    if (start + width > countAt(level, this.leaves.length)) return undefined
    if (typeof level === 'number') return joinBytes(this.levels[level]?.slice(start, start + width) ?? [])
    if (level === 'entries') return encodeEntryTile(this.leaves.slice(start, start + width))
    return encodePack(Array.from({ length: width }, (_, slot) => this[level].get(start + slot)))
  }

  private grow({ leaves, tileHashes, tip }: Growth): Tip {
    for (const leaf of leaves) this.leaves.push(leaf)
    for (const { level, position, hash } of tileHashes) {
      this.levels[level] ??= []
      this.levels[level][position] = hash
    }
    return tip
  }

  private nextSalt(place = String(this.leaves.length + this.pending.length)): Uint8Array {
    return sha256(toUtf8(`salt ${this.seed} ${place}`)).subarray(0, SALT_BYTES)
  }
}
