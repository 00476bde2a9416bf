import { checkSeal, cosignerKeyOf, logKeyOf, openCheckpoint } from '../../../protocol/agreement/seal.js'
import { LATEST } from '../../../protocol/registry/history.js'
import { formatNote, isLineOf } from '../../../protocol/tlog/note.js'
import type { Watcher } from '../watcher.js'
import type { WitnessedLog } from './witness.js'

/** Any keeper can sign as the log, so one alone could lead a plain witness onto a false tree. This one wants a seal. */
export function watchedLog(watcher: Watcher): WitnessedLog {
  const { network } = watcher
  return {
    origin: network.origin,
    async isFork(note) {
      const { sealed, hearsay } = watcher
      return sealed !== undefined && (await hearsay.hear(formatNote(note), sealed)).length > 0
    },
    async authenticate(note) {
      const { sealed } = watcher
      const checkpoint = openCheckpoint(formatNote(note), network)
      const isKnown = sealed && checkpoint.size <= sealed.seal.size
      const keepers = isKnown
        ? await sealed.branch.keepersAtSize(checkpoint.size)
        : (sealed?.branch.registry.keepersAt(LATEST) ?? network.keepers)
      checkSeal(checkpoint, network, keepers)
      const keys = keepers.flatMap((card) => [logKeyOf(network, card), cosignerKeyOf(network, card)])
      return keys.flatMap((key) => note.lines.find((line) => isLineOf(line, key)) ?? [])
    },
  }
}
