// Whose conduct a message is, and on whose word.
import type { Entry } from '../../../protocol/record/leaf.js'
import { stakeholderOf } from '../../../protocol/record/names.js'
import type { History } from '../../../protocol/registry/history.js'
import type { Registry } from '../../../protocol/registry/registry.js'

type Custody = Pick<Entry, 'author' | 'subject'>

/** Whether a bridge attested this for someone outside its own stakeholder, whom its word does not bind. */
export function isForeign({ author, subject }: Custody): boolean {
  return subject !== null && !subject.startsWith(`${stakeholderOf(author)}/`)
}

/**
 * The author, or whom a bridge attested the message for. What a foreign bridge says in the name of a member with
 * a key of its own stays the bridge's conduct: otherwise any keeper could put words in a rival's mouth. It
 * goes by the registry of the message's own epoch, so that no later enrolment moves conduct off a culprit.
 */
export function principalOf(entry: Custody & { readonly epoch: number }, registry: Registry): string {
  if (entry.subject === null) return entry.author
  return isForeign(entry) && hasOwnVoice(entry.subject, entry.epoch, registry) ? entry.author : entry.subject
}

/** Everyone whom the registry names as a reporter, of whichever actuator. */
export function reportersAt(registry: Registry, epoch: number): ReadonlySet<string> {
  return new Set([...registry.reporters.allAt(epoch).values()].flatMap(({ value }) => value))
}

function hasOwnVoice(name: string, epoch: number, { members, reporters }: Registry): boolean {
  const soFar = <T>(history: History<T>, key: string): T[] =>
    history.ever(key).flatMap(({ value, since }) => (since.epoch < epoch ? [value] : []))
  if (soFar(members, name).length > 0) return true
  // The gate believes a named reporter, so one whose stakeholder has a bridge is heard through that bridge alone.
  const isReporter = reporters.names().some((each) => soFar(reporters, each).some((names) => names.includes(name)))
  const isOwnBridge = (member: string): boolean =>
    stakeholderOf(member) === stakeholderOf(name) && soFar(members, member)[0]?.role === 'bridge'
  return isReporter && members.names().some(isOwnBridge)
}
