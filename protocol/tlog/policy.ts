// A policy says whose signatures a checkpoint needs (c2sp.org/tlog-policy):
//
//   log plant/5c1f…+a1b2c3d4+AQ…
//   witness keeper/insurer plant/5c1f…/insurer+0a1b2c3d+BA…
//   group keepers 3 keeper/insurer keeper/operator keeper/vendor-a keeper/vendor-b
//   quorum keepers
import { cosignerKeyOf, logKeyOf } from '../agreement/seal.js'
import { InputError } from '../errors.js'
import { type Card, type Network, quorumOf } from '../registry/founding.js'
import { parseCheckpoint, parseDecimal } from './checkpoint.js'
import { formatVerifierKey, type Note, type NoteKey, parseVerifierKey, signersOf } from './note.js'

export const POLICY_LIMITS = { bytes: 262_144, items: 256 } as const
const NONE = 'none'

export interface Group {
  readonly needs: number
  readonly members: readonly string[]
}

export interface Policy {
  readonly logs: readonly NoteKey[]
  readonly witnesses: ReadonlyMap<string, NoteKey>
  /** Each after its members. */
  readonly groups: ReadonlyMap<string, Group>
  readonly quorum: string
}

/** The seal, for readers that know nothing of keepers. It holds for as long as these are the keepers. */
export function policyOf(network: Network, keepers: readonly Card[]): Policy {
  // The prefix keeps a keeper that is called `none` or `keepers` apart from those words.
  const witnesses = new Map(keepers.map((card) => [`keeper/${card.name}`, cosignerKeyOf(network, card)]))
  const group = { needs: quorumOf(keepers.length), members: [...witnesses.keys()] }
  const logs = keepers.map((card) => logKeyOf(network, card))
  return { logs, witnesses, groups: new Map([['keepers', group]]), quorum: 'keepers' }
}

export function formatPolicy({ logs, witnesses, groups, quorum }: Policy): string {
  return [
    ...logs.map((key) => `log ${formatVerifierKey(key)}\n`),
    ...[...witnesses].map(([name, key]) => `witness ${name} ${formatVerifierKey(key)}\n`),
    ...[...groups].map(([name, { needs, members }]) => `group ${name} ${needs} ${members.join(' ')}\n`),
    `quorum ${quorum}\n`,
  ].join('')
}

/** @param what names the file in an error */
export function parsePolicy(text: string, what = 'the policy'): Policy {
  if (text.length > POLICY_LIMITS.bytes)
    throw new InputError('too-large', `${what} passes ${POLICY_LIMITS.bytes} bytes`)
  const draft: Draft = { logs: [], witnesses: new Map(), groups: new Map() }
  for (const [i, line] of text.split('\n').entries()) {
    const [keyword = '#', ...fields] = line.split(/[ \t]+/).filter((field) => field !== '')
    try {
      if (/[^\t\x20-\x7e\x80-\u{10ffff}]/u.test(line)) refuse('the line holds a control character')
      if (!keyword.startsWith('#')) readLine(draft, keyword, fields)
    } catch (error) {
      if (!(error instanceof InputError)) throw error
      throw new InputError(error.code, `${what}:${i + 1}: ${error.message}`)
    }
  }
  if (draft.logs.length === 0) refuse(`${what} has no log line, so no checkpoint could satisfy it`)
  return {
    ...draft,
    quorum: draft.quorum ?? refuse(`${what} has no quorum line; write \`quorum none\` to need no witness`),
  }
}

export interface PolicyResult {
  readonly satisfied: boolean
  /** The witnesses that cosigned. */
  readonly witnesses: readonly NoteKey[]
}

/** A bad line of a key that the policy lists sinks the checkpoint. */
export function checkPolicy(policy: Policy, checkpoint: Note): PolicyResult {
  const { origin } = parseCheckpoint(checkpoint.text)
  const isSigned =
    signersOf(
      checkpoint,
      policy.logs.filter(({ name }) => name === origin),
    ).length > 0
  const witnesses = signersOf(checkpoint, [...policy.witnesses.values()])
  const holding = new Set([NONE])
  for (const [name, key] of policy.witnesses) if (witnesses.includes(key)) holding.add(name)
  for (const [name, { needs, members }] of policy.groups) {
    if (members.filter((member) => holding.has(member)).length >= needs) holding.add(name)
  }
  return { satisfied: isSigned && holding.has(policy.quorum), witnesses }
}

interface Draft {
  logs: NoteKey[]
  witnesses: Map<string, NoteKey>
  groups: Map<string, Group>
  quorum?: string
}

function readLine(draft: Draft, keyword: string, fields: readonly string[]): void {
  const { logs, witnesses, groups } = draft
  const [first = '', second = '', ...rest] = fields
  const fresh = (name: string): string =>
    isDefined(draft, name) || name === NONE ? refuse(`the name ${name} is taken`) : name
  if (logs.length + witnesses.size + groups.size > POLICY_LIMITS.items) {
    refuse(`a policy is limited to ${POLICY_LIMITS.items} logs, witnesses and groups`)
  }
  if (keyword === 'log' && first && rest.length === 0) logs.push(newKey(first, logs))
  else if (keyword === 'witness' && second && rest.length <= 1) {
    const key = newKey(second, [...witnesses.values()])
    witnesses.set(fresh(first), key.type === 'cosignature' ? key : refuse(`the key of ${first} is not a cosigning key`))
  } else if (keyword === 'group' && rest.length > 0) groups.set(fresh(first), readGroup(draft, second, rest))
  else if (keyword === 'quorum' && fields.length === 1) {
    if (draft.quorum !== undefined) refuse('there is a quorum line already')
    draft.quorum = first === NONE || isDefined(draft, first) ? first : refuse(`${first} is not defined above`)
  } else refuse('a line must read: log KEY [URL], witness NAME KEY [URL], group NAME COUNT MEMBER..., or quorum NAME')
}

function readGroup(draft: Draft, threshold: string, members: readonly string[]): Group {
  const used = new Set([...draft.groups.values()].flatMap((group) => group.members))
  for (const member of members) {
    if (!isDefined(draft, member)) refuse(`${member} is not defined above`)
    if (used.has(member)) refuse(`${member} is in a group already`)
    used.add(member)
  }
  const all = members.length
  const needs = threshold === 'any' ? 1 : threshold === 'all' ? all : parseDecimal(threshold, "the group's threshold")
  if (needs < 1 || needs > all) refuse(`the group's threshold must be from 1 to ${all}`)
  return { needs, members }
}

function isDefined({ witnesses, groups }: Draft, name: string): boolean {
  return witnesses.has(name) || groups.has(name)
}

function newKey(text: string, others: readonly NoteKey[]): NoteKey {
  const key = parseVerifierKey(text)
  return others.some(({ publicKey }) => publicKey === key.publicKey) ? refuse('that key is listed already') : key
}

function refuse(reason: string): never {
  throw new InputError('malformed', reason)
}
