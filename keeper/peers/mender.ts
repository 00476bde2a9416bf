// Fills the holes in the log. A peer may leave out a payload as erased, which only a later epoch can bear out; where
// none does, the payload is asked of the others. A store check leaves such holes too.
import { openCheckpoint } from '../../protocol/agreement/seal.js'
import { equalBytes, type Hex, toUtf8 } from '../../protocol/encoding/bytes.js'
import { decodeMessage } from '../../protocol/record/message.js'
import { checkPayload } from '../../protocol/record/submission.js'
import { formatNote } from '../../protocol/tlog/note.js'
import { rangeRoot } from '../../protocol/tlog/tile-tree.js'
import { sealLinesOf } from '../agreement/cosignatures.js'
import type { Context } from '../context.js'
import { KEYS, numberIn, rangeOf } from '../store/keys.js'
import type { LogItem } from './frames.js'

export class Mender {
  /** By peer: where to go on. */
  private readonly cursors = new Map<Hex, number>()

  constructor(private readonly context: Context) {}

  /** Goes on while the peer has what is lacking. The next call begins after the page where it had not. */
  async mendFrom(peer: Hex): Promise<void> {
    while (await this.mendPage(peer)) await this.context.journal.flush()
  }

  private async mendPage(peer: Hex): Promise<boolean> {
    const { journal, wire } = this.context
    const cursor = this.cursors.get(peer) ?? 0
    const from = (await this.firstHole(cursor)) ?? (cursor > 0 ? await this.firstHole(0) : undefined)
    if (from === undefined) return false
    this.cursors.set(peer, from + 1)
    const page = await wire.askLog(peer, from)
    let hasMended = false
    for (const [offset, item] of page.entries()) {
      const index = from + offset
      if (!journal.get(KEYS.lack(index)) || !(await this.mend(index, item))) continue
      journal.put(KEYS.lack(index), null)
      hasMended = true
    }
    this.cursors.set(peer, from + Math.max(1, page.length))
    return hasMended
  }

  private async firstHole(from: number): Promise<number | undefined> {
    for await (const [key] of this.context.journal.scan(KEYS.lack(from), rangeOf('lack')[1])) return numberIn(key)
    return undefined
  }

  private async mend(index: number, item: LogItem): Promise<boolean> {
    const { journal, ledger, network, verifier } = this.context
    if ('seal' in item) {
      const header = ledger.rows.leaf(index)
      const note = openCheckpoint(item.seal, network)
      if (header.type !== 'header' || note.size !== index + 1) return false
      const { log, cosignatures } = sealLinesOf(note, network, ledger.registry.keepersAt(header.number), verifier.one)
      if (!log || !equalBytes(note.root, await rangeRoot(ledger.rows.readTile, { start: 0, end: note.size })))
        return false
      journal.put(KEYS.seal(note.size), toUtf8(formatNote({ text: note.text, lines: [log, ...cosignatures] })))
      return true
    }
    const { body } = ledger.rows.row(index)
    if (!body || !item.payload) return false
    checkPayload(decodeMessage(body), item.payload)
    journal.put(KEYS.payload(index), item.payload)
    return true
  }
}
