// Whose conduct a message is, and on whose word.
import type { Entry } from '../../protocol/record/leaf.js'
import { stakeholderOf } from '../../protocol/record/names.js'
import type { Registry } from '../../protocol/registry/registry.js'

type Custody = Pick<Entry, 'author' | 'subject'>

/** Whether a bridge attested this for someone outside its own stakeholder, whom its word does not bind. */
export function isForeign({ author, subject }: Custody): boolean {
  return subject !== null && !subject.startsWith(`${stakeholderOf(author)}/`)
}

/**
 * The author, or whom a bridge attested the message for. What a foreign bridge says in the name of a member with
 * a key of its own stays the bridge's conduct: otherwise any keeper could put words in a rival's mouth.
 */
export function principalOf(entry: Custody, registry: Registry): string {
  if (entry.subject === null) return entry.author
  return isForeign(entry) && registry.members.ever(entry.subject).length > 0 ? entry.author : entry.subject
}
