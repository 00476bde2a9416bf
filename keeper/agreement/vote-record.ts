// What a keeper knew of the open epoch each time that it signed: records of the CBOR [ballots, [[value, outline]]].
// Its own ballots keep it from signing against itself after a restart. The others' let it show why it moved on,
// without which keepers that all restart at once could wait for each other for ever.
import { type Ballot, decodeBallot } from '../../protocol/agreement/ballot.js'
import { fromHex, type Hex } from '../../protocol/encoding/bytes.js'
import { decodeCbor, encodeCbor } from '../../protocol/encoding/cbor.js'
import { readBytes, readHash, readList, readTuple } from '../../protocol/encoding/fields.js'
import type { Storage } from '../ports.js'
import type { Journal } from '../store/journal.js'
import { damaged, KEYS } from '../store/keys.js'
import { type Candidate, outlineOf } from './candidate.js'

export interface Remembered {
  readonly records: number
  readonly ballots: readonly Ballot[]
  readonly outlines: readonly (readonly [value: Hex, outline: Uint8Array])[]
}

export const NOTHING_REMEMBERED: Remembered = { records: 0, ballots: [], outlines: [] }

export class VoteRecord {
  private records: number
  private readonly saved: Set<Ballot | Hex>

  constructor(
    private readonly journal: Journal,
    { records, ballots, outlines }: Remembered,
  ) {
    this.records = records
    this.saved = new Set([...ballots, ...outlines.map(([value]) => value)])
  }

  /** Puts into the journal those that are not there yet. */
  save(ballots: readonly Ballot[], candidates: readonly Candidate[]): void {
    const isNew = (item: Ballot | Hex): boolean => !this.saved.has(item) && this.saved.add(item).has(item)
    const newBallots = ballots.filter(isNew).map(({ bytes }) => bytes)
    const outlines = candidates
      .filter(({ epoch }) => isNew(epoch.tip.id))
      .map((candidate) => [fromHex(candidate.epoch.tip.id), outlineOf(candidate)])
    if (newBallots.length + outlines.length === 0) return
    this.journal.put(KEYS.votes(this.records++), encodeCbor([newBallots, outlines]))
  }

  /** Only in the write that holds the epoch's seal. */
  clear(): void {
    while (this.records > 0) this.journal.put(KEYS.votes(--this.records), null)
  }
}

/** @param isGenuine tells a ballot of the open epoch from one that the disk has changed */
export function loadVotes(store: Pick<Storage, 'get'>, isGenuine: (ballot: Ballot) => boolean): Remembered {
  const ballots: Ballot[] = []
  const outlines: [Hex, Uint8Array][] = []
  for (let records = 0; ; records++) {
    const bytes = store.get(KEYS.votes(records))
    if (!bytes) return { records, ballots, outlines }
    try {
      const [cast, held] = readTuple(decodeCbor(bytes, 'the record', Infinity), 'the record', 2)
      const read = readList(cast, 'its ballots', Infinity).map((each) => decodeBallot(readBytes(each, 'a ballot')))
      if (!read.every(isGenuine)) throw new Error('a ballot does not verify')
      ballots.push(...read)
      for (const each of readList(held, 'its outlines', Infinity)) {
        const [value, outline] = readTuple(each, 'an outline', 2)
        outlines.push([readHash(value, 'its value'), readBytes(outline, 'an outline')])
      }
    } catch (error) {
      throw damaged('its record of votes is unreadable', error)
    }
  }
}
