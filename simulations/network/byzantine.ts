// Faulty keepers. Each runs the real core, and changes what it sends.
import { decodeOutline } from '../../keeper/agreement/candidate.js'
import { Rows } from '../../keeper/log/rows.js'
import {
  decodeFrame,
  decodeLogPage,
  decodeProposal,
  encodeFrame,
  encodeLogPage,
  type FrameKind,
} from '../../keeper/peers/frames.js'
import { decodeNumber, KEYS } from '../../keeper/store/keys.js'
import { type Ballot, type BallotContent, decodeBallot, signBallot } from '../../protocol/agreement/ballot.js'
import { cosign, openCheckpoint } from '../../protocol/agreement/seal.js'
import { fromUtf8, type Hex, toHex, toUtf8 } from '../../protocol/encoding/bytes.js'
import { encodeCbor } from '../../protocol/encoding/cbor.js'
import { encodeLeaf } from '../../protocol/record/leaf.js'
import { formatCheckpoint } from '../../protocol/tlog/checkpoint.js'
import { leafHash, rootOf } from '../../protocol/tlog/merkle.js'
import { formatNote } from '../../protocol/tlog/note.js'
import type { Conduct, Host } from './host.js'
import type { World } from './world.js'

export const MISCONDUCTS = ['silent', 'censoring', 'two-faced', 'invalid', 'withholding'] as const
export type Misconduct = (typeof MISCONDUCTS)[number]

type Audience = (host: Host) => boolean

interface Proposal {
  readonly ballot: Ballot
  readonly outline: Uint8Array
}

export class Byzantine implements Conduct {
  /** What it proposed to the other half, by epoch and round. */
  private readonly rivals = new Map<string, Hex>()

  constructor(
    private readonly world: World,
    private readonly host: Host,
    private readonly misconduct: Misconduct,
  ) {}

  gossip(frame: Uint8Array): void {
    if (this.misconduct === 'silent') return
    const { kind, content } = decodeFrame(frame)
    if (kind === 'proposal') {
      const { ballot, outline } = decodeProposal(content)
      this.propose({ ballot: decodeBallot(ballot), outline })
    } else if (kind === 'ballot') this.vote(decodeBallot(content))
    else if (kind === 'cosignature' && this.misconduct === 'two-faced') this.cosignTwice(content)
    else if (kind === 'cosignature' && this.misconduct === 'withholding') this.send(kind, content, this.some())
    else if (this.misconduct === 'invalid') this.world.mesh.broadcast(this.host, this.garbled(frame))
    else if (kind === 'cosignature' || this.misconduct === 'two-faced') this.send(kind, content)
  }

  answer(request: Uint8Array, answer: Uint8Array): Uint8Array {
    const { kind } = decodeFrame(request)
    if (this.misconduct === 'invalid') return this.garbled(answer)
    if (this.misconduct === 'withholding' && kind === 'log') {
      return encodeLogPage(decodeLogPage(answer).map((item) => ('seal' in item ? item : { ...item, payload: null })))
    }
    const isRefused = this.misconduct === 'silent' || (this.misconduct === 'withholding' && kind !== 'status')
    if (isRefused) throw new Error('no answer')
    return answer
  }

  private propose(honest: Proposal): void {
    const { ballot } = honest
    const { time } = decodeOutline(honest.outline)
    if (this.misconduct === 'censoring') this.sendProposal(this.emptyEpoch(ballot, time))
    else if (this.misconduct === 'invalid') this.sendProposal(this.invalid(honest, time))
    else if (this.misconduct === 'withholding') {
      this.send('ballot', ballot.bytes)
      this.sendProposal(honest, this.some())
    } else {
      const half = this.some()
      const rival = this.emptyEpoch(ballot, time + 1)
      this.rivals.set(`${ballot.epoch} ${ballot.round}`, rival.ballot.value as Hex)
      this.sendProposal(honest, half)
      this.sendProposal(rival, (host) => !half(host))
    }
  }

  private vote(ballot: Ballot): void {
    if (this.misconduct === 'censoring') this.send('ballot', this.sign({ ...ballot, value: null }).bytes)
    else if (this.misconduct === 'withholding') this.send('ballot', ballot.bytes, this.some())
    else if (this.misconduct === 'invalid') {
      const round = ballot.round + this.world.random.pick([0, 1, 1_000, 2 ** 40])
      this.send('ballot', this.sign({ ...ballot, round, value: toHex(this.world.bytes(32)) }).bytes)
    } else {
      const half = this.some()
      const value = this.rivals.get(`${ballot.epoch} ${ballot.round}`) ?? null
      this.send('ballot', ballot.bytes, half)
      this.send('ballot', this.sign({ ...ballot, value }).bytes, (host) => !half(host))
    }
  }

  private cosignTwice(content: Uint8Array): void {
    const { network, random, timeline } = this.world
    const { origin, size } = openCheckpoint(fromUtf8(content, 'the note'), network)
    const rival = { origin, size: size + random.integer(-1, 1), root: this.world.bytes(32) }
    const lines = [cosign(rival, this.world.identity(this.host.name), timeline.now)]
    this.send('cosignature', content, this.some())
    this.send('cosignature', toUtf8(formatNote({ text: formatCheckpoint(rival), lines })), this.some())
  }

  private invalid({ ballot, outline }: Proposal, time: number): Proposal {
    const { random } = this.world
    const unknown = this.world.bytes(32)
    return random.pick([
      () => this.emptyEpoch(ballot, time + 3_600_000),
      () => this.emptyEpoch(ballot, 1),
      () => ({ ballot, outline: encodeCbor([time, unknown, []]) }),
      () => ({ ballot, outline: this.garbled(outline) }),
      () => ({ ballot: this.sign({ ...ballot, value: toHex(unknown) }), outline }),
      () => ({ ballot: this.sign({ ...ballot, round: ballot.round + 1, validRound: ballot.round }), outline }),
    ])()
  }

  /** A well-formed proposal that leaves out every message. */
  private emptyEpoch(ballot: Ballot, time: number): Proposal {
    const { disk } = this.host
    const rows = new Rows(disk)
    const last = (decodeNumber(disk.get(KEYS.size)) as number) - 1
    const tip = rows.leaf(last)
    const header = encodeLeaf({
      type: 'header',
      number: ballot.epoch,
      time,
      previous: toHex(leafHash(rows.row(last).leaf)),
      count: 0,
      entriesRoot: toHex(rootOf([])),
      registry: tip.type === 'header' ? tip.registry : 0,
    })
    const forged = this.sign({ ...ballot, value: toHex(leafHash(header)), validRound: -1 })
    return { ballot: forged, outline: encodeCbor([time, new Uint8Array(), []]) }
  }

  private garbled(bytes: Uint8Array): Uint8Array {
    const { random } = this.world
    if (bytes.length === 0) return this.world.bytes(8)
    const place = random.integer(0, bytes.length - 1)
    if (random.chance(20)) return bytes.slice(0, place)
    return Uint8Array.from(bytes).with(place, (bytes[place] as number) ^ (1 << random.integer(0, 7)))
  }

  private some(): Audience {
    const chosen = new Set(this.world.hosts.filter(() => this.world.random.chance(50)))
    return (host) => chosen.has(host)
  }

  private sign(content: BallotContent): Ballot {
    return signBallot(content, this.world.identity(this.host.name))
  }

  private sendProposal({ ballot, outline }: Proposal, to?: Audience): void {
    this.send('proposal', encodeCbor([ballot.bytes, outline]), to)
  }

  private send(kind: FrameKind, content: Uint8Array, to?: Audience): void {
    this.world.mesh.broadcast(this.host, encodeFrame({ kind, content }, this.world.timeline.now), to)
  }
}
