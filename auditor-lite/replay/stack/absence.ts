import type { SceneMessage } from './stack.js'

export type Citing = Pick<SceneMessage, 'id' | 'cites' | 'needs'>

/**
 * The messages that are absent once `removed` are: those, and each one that is left with fewer citations than it
 * needed, unless it is frozen. A citation of anything outside `messages` always holds.
 * @param messages each after all that it cites, as in a scene
 */
export function absentMessages(
  messages: readonly Citing[],
  removed: Iterable<string>,
  frozen: Iterable<string> = [],
): Set<string> {
  const absent = new Set(removed)
  const held = new Set(frozen)
  for (const { id, cites, needs } of messages) {
    let left = cites.length
    for (const cited of cites) if (absent.has(cited)) left--
    if (left < needs && !held.has(id)) absent.add(id)
  }
  return absent
}
