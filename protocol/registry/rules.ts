// What each registry change does, and when it is refused.
import { checkEquivocation, decodeEquivocation, type Equivocation } from '../agreement/equivocation.js'
import { fromBase64 } from '../encoding/bytes.js'
import { InputError } from '../errors.js'
import { LIMITS } from '../limits.js'
import { stakeholderOf } from '../record/names.js'
import { quorumOf } from './founding.js'
import { type Enactment, type History, LATEST } from './history.js'
import type { Change } from './motion.js'
import type { Registry } from './registry.js'

/** The name under which the one standard in force is kept. */
export const STANDARD = 'standard'

export type Write = <T>(history: History<T>, name: string, value: T | null) => void

export function applyChange(registry: Registry, change: Change, since: Enactment, write: Write): void {
  switch (change.type) {
    case 'enrol':
    case 'rotate':
    case 'revoke':
    case 'mandate':
      changeMember(registry, change, since, write)
      break
    case 'add-keeper':
    case 'remove-keeper':
    case 'rotate-keeper':
    case 'move':
      changeKeeper(registry, change, since.by, write)
      break
    case 'hold':
    case 'release':
    case 'erase':
      changeRetention(registry, change, since, write)
      break
    case 'reporters':
      write(registry.reporters, change.actuator, change.names.length > 0 ? [...new Set(change.names)] : null)
      break
    case 'standard':
      write(registry.standards, STANDARD, { name: change.name, text: change.text })
      break
    case 'policy':
      write(registry.policies, change.name, change.policy)
      break
    case 'stack':
      write(registry.stacks, change.name, change.digest)
      break
    case 'equivocation':
      recordEquivocation(registry, decodeEquivocation(fromBase64(change.proof, 'the proof')), write)
  }
}

type ChangeOf<Type extends Change['type']> = Extract<Change, { type: Type }>

function changeMember(
  { members, mandates, keepers }: Registry,
  change: ChangeOf<'enrol' | 'rotate' | 'revoke' | 'mandate'>,
  { by, endorsers, epoch }: Enactment,
  write: Write,
): void {
  const { name } = change
  const owner = stakeholderOf(name)
  if (owner !== by) {
    // A member outlasts its keeper's removal, and nobody else could ever stop it from writing.
    const isOrphan = change.type === 'revoke' && !keepers.at(owner, LATEST)
    if (!isOrphan) refuse(`${by} may change only names that begin with ${by}/, and ${name} does not`)
    if (endorsers.length < quorumOf(keepers.allAt(epoch).size)) {
      refuse(`${owner} is not a keeper, so only a quorum may revoke ${name}`)
    }
  }
  if (change.type === 'enrol') {
    // A name stands for one stream for ever: a second holder would sign its places again.
    if (members.ever(name).length > 0) refuse(`${name} has been enrolled before; rotate its key, or choose a new name`)
    write(members, name, { key: change.key, role: change.role })
    return
  }
  const member = members.at(name, LATEST)?.value ?? refuse(`${name} is not enrolled`)
  if (change.type === 'mandate') write(mandates, name, change.text)
  else write(members, name, change.type === 'rotate' ? { ...member, key: change.key } : null)
}

function changeKeeper(
  { keepers }: Registry,
  change: ChangeOf<'add-keeper' | 'remove-keeper' | 'rotate-keeper' | 'move'>,
  by: string,
  write: Write,
): void {
  const count = keepers.allAt(LATEST).size
  // A cosignature does not cover its signer's name, so one key under two names would count twice.
  const unused = (key: string): string => {
    const holder = keepers.names().find((name) => keepers.ever(name).some(({ value }) => value.key === key))
    return holder ? refuse(`that key is, or was, the key of keeper ${holder}`) : key
  }
  if (change.type === 'add-keeper') {
    const { card } = change
    if (keepers.at(card.name, LATEST)) refuse(`${card.name} is a keeper already`)
    if (count >= LIMITS.keepers) refuse(`a network is limited to ${LIMITS.keepers} keepers`)
    write(keepers, card.name, { ...card, key: unused(card.key) })
    return
  }
  const name = change.type === 'move' ? by : change.name
  const card = keepers.at(name, LATEST)?.value ?? refuse(`${name} is not a keeper`)
  if (change.type === 'move') write(keepers, name, { ...card, http: change.http, p2p: change.p2p })
  else if (change.type === 'rotate-keeper') write(keepers, name, { ...card, key: unused(change.key) })
  else write(keepers, name, count > 1 ? null : refuse('the last keeper cannot be removed'))
}

function changeRetention(
  { holds, erasures, keepers }: Registry,
  change: ChangeOf<'hold' | 'release' | 'erase'>,
  { by, index: ownIndex }: Enactment,
  write: Write,
): void {
  if (change.type === 'erase') {
    const standing = [...holds.allAt(LATEST)]
    for (const index of change.indexes) {
      if (index >= ownIndex) refuse(`entry ${index} is not sealed yet`)
      const [held] = standing.find(([, { value }]) => value.from <= index && index <= (value.to ?? LATEST)) ?? []
      if (held) refuse(`entry ${index} is under the hold ${held}, which its keeper must release first`)
      if (!erasures.at(String(index), LATEST)) write(erasures, String(index), change.reason)
    }
    return
  }
  if (change.type === 'hold') {
    const { from, to, reason } = change
    const name = `${by}/${change.name}`
    if (holds.at(name, LATEST)) refuse(`${by} has a hold named ${change.name} already`)
    if (to !== null && to < from) refuse('the hold ends before it begins')
    write(holds, name, { from, to, reason })
    return
  }
  // A hold outlasts its keeper's removal, and any keeper may then release it by its full name.
  const isOrphan = holds.at(change.name, LATEST) && !keepers.at(stakeholderOf(change.name), LATEST)
  const name = isOrphan ? change.name : `${by}/${change.name}`
  write(holds, name, holds.at(name, LATEST) ? null : refuse(`${by} has no hold named ${change.name}`))
}

// One proof for each signer and kind: more would say nothing new, and every bundle carries the whole registry.
function recordEquivocation(registry: Registry, proof: Equivocation, write: Write): void {
  const fresh = checkEquivocation(proof, registry).filter((signer) => !registry.hasEquivocated(signer, proof.kind))
  if (fresh.length === 0) refuse('the registry holds a proof of this kind against that signer already')
  for (const signer of fresh) write(registry.equivocations, `${signer} ${proof.kind}`, { signer, proof })
}

export function refuse(reason: string): never {
  throw new InputError('refused-motion', reason)
}
