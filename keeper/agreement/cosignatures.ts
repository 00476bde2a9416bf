import { checkSeal, cosignerKeyOf, logKeyOf, type SignedCheckpoint } from '../../protocol/agreement/seal.js'
import type { Verify } from '../../protocol/crypto/signature.js'
import { type Card, type Network, quorumOf } from '../../protocol/registry/founding.js'
import type { Registry } from '../../protocol/registry/registry.js'
import { isLineOf, type NoteLine, verifyNoteLine } from '../../protocol/tlog/note.js'
import type { Context } from '../context.js'
import type { Equivocations } from '../equivocations.js'

/** So many of a keeper's notes are kept. Nothing in a note says which epoch it is for, and one may come early. */
const NOTES_PER_KEEPER = 3

/** The verified cosignatures on checkpoints beyond the end of the log, one to a note. */
export class Cosignatures {
  private readonly byKeeper = new Map<string, SignedCheckpoint[]>()

  constructor(
    private readonly context: Context,
    private readonly keepers: readonly Card[],
    private readonly equivocations: Equivocations,
  ) {}

  all(): SignedCheckpoint[] {
    return [...this.byKeeper.values()].flat()
  }

  receive(note: SignedCheckpoint): void {
    const { network, verifier, counters } = this.context
    const line = note.lines[0] as NoteLine
    const keeper = this.keepers.find(({ name }) => line.name === `${network.origin}/${name}`)
    if (!keeper || this.byKeeper.get(keeper.name)?.some(({ text }) => text === note.text)) return
    if (verifyNoteLine(note.text, line, cosignerKeyOf(network, keeper), verifier.one)) {
      this.add(keeper.name, { ...note, lines: [line] })
    } else counters.badFrames++
  }

  add(keeper: string, note: SignedCheckpoint): void {
    const notes = (this.byKeeper.get(keeper) ?? []).filter(({ text }) => text !== note.text)
    const rival = notes.find(({ size }) => size === note.size)
    if (rival) this.equivocations.reportRoots(rival, note)
    this.byKeeper.set(keeper, [...notes, note].slice(-NOTES_PER_KEEPER))
  }

  /** The lines that seal a checkpoint, if a quorum has cosigned it. */
  sealOf(text: string): NoteLine[] | undefined {
    const lines = this.keepers.flatMap(
      ({ name }) => this.byKeeper.get(name)?.find((note) => note.text === text)?.lines ?? [],
    )
    return lines.length >= quorumOf(this.keepers.length) ? lines : undefined
  }
}

export interface SealLines {
  /** One keeper's signature as the log. */
  readonly log: NoteLine | undefined
  readonly cosignatures: readonly NoteLine[]
}

/** Refuses a note that is no seal. Of one that is, it keeps only the lines that it verified. */
export function sealLinesOf(
  note: SignedCheckpoint,
  network: Network,
  keepers: readonly Card[],
  verify: Verify,
): SealLines {
  checkSeal(note, network, keepers, verify)
  const linesBy = (keyOf: typeof logKeyOf): NoteLine[] =>
    keepers.flatMap((keeper) => {
      const key = keyOf(network, keeper)
      return note.lines.find((line) => isLineOf(line, key)) ?? []
    })
  return { log: linesBy(logKeyOf)[0], cosignatures: linesBy(cosignerKeyOf) }
}

/** A note's good cosignatures, under any key that a keeper has ever had. */
export function verifiedLinesOf(
  { text, lines }: SignedCheckpoint,
  { network, keepers }: Registry,
  verify: Verify,
): NoteLine[] {
  return keepers
    .names()
    .flatMap((name) => [...new Set(keepers.ever(name).map(({ value }) => value.key))].map((key) => ({ name, key })))
    .flatMap((keeper) => {
      const key = cosignerKeyOf(network, keeper)
      const line = lines.find((each) => isLineOf(each, key))
      return line && verifyNoteLine(text, line, key, verify) ? [line] : []
    })
}
