// A motion in words. Whoever signs it is shown all of it: nothing is shortened, and its text cannot pose as ours.
import { terminalText } from '../../auditor-lite/report/terminal-text.js'
import { fingerprintOf, type Network } from '../../protocol/registry/founding.js'
import { type Change, type Motion, motionId } from '../../protocol/registry/motion.js'

export function motionText(network: Network, motion: Motion): string {
  const endorsers = motion.endorsements.map(({ keeper }) => keeper).join(', ') || 'nobody yet'
  return [
    `Motion ${motionId(network.id, motion)}`,
    `in the network ${network.name} (${fingerprintOf(network).slice(0, 17)} ...), void after ${timeText(motion.expires)}:`,
    ...motion.changes.flatMap((change, i) => [`  ${i + 1}. ${changeText(change)}`, ...quotedText(change)]),
    `It carries endorsements in the name of: ${endorsers}.`,
  ].join('\n')
}

export function timeText(time: number): string {
  return new Date(time).toISOString().replace(/\.\d+Z$/, 'Z')
}

/** One line. */
export function changeText(change: Change): string {
  return terminalText(wordsFor(change))
}

function wordsFor(change: Change): string {
  const quote = JSON.stringify
  switch (change.type) {
    case 'enrol':
      return `Enrol ${change.name} as a ${change.role}, with the key ${change.key}`
    case 'rotate':
      return `Give ${change.name} the new key ${change.key}`
    case 'revoke':
      return `Revoke ${change.name} for good`
    case 'mandate':
      return `Give ${change.name} the mandate ${quote(change.text)}`
    case 'move':
      return `Move the enacting keeper to ${change.http} and ${change.p2p}`
    case 'hold':
      return `Hold the payloads from entry ${change.from} ${change.to === null ? 'on' : `to ${change.to}`} as ${quote(change.name)}, because ${quote(change.reason)}`
    case 'release':
      return `Release the hold ${quote(change.name)}`
    case 'equivocation':
      return 'Record a proof of equivocation'
    case 'add-keeper':
      return `Add the keeper ${change.card.name}, with the key ${change.card.key}, at ${change.card.http} and ${change.card.p2p}`
    case 'remove-keeper':
      return `Remove the keeper ${change.name}`
    case 'rotate-keeper':
      return `Give the keeper ${change.name} the new key ${change.key}`
    case 'reporters':
      return `Name as the reporters of ${quote(change.actuator)}: ${change.names.map((name) => quote(name)).join(', ') || 'nobody'}`
    case 'standard':
      return `Put the standard ${quote(change.name)} in force, in place of any other`
    case 'policy':
      return change.policy === null
        ? `Withdraw the reference policy of ${quote(change.name)}`
        : `Set the reference policy of ${quote(change.name)} to ${quote(change.policy)}`
    case 'stack':
      return change.digest === null
        ? `Withdraw the replay stack ${quote(change.name)}`
        : `Register the replay stack ${quote(change.name)}, with the digest ${change.digest}`
    case 'erase':
      return `Erase for good the payloads of entries ${change.indexes.join(', ')}, because ${quote(change.reason)}`
  }
}

function quotedText(change: Change): string[] {
  const lines = change.type === 'standard' ? change.text.trimEnd().split('\n') : []
  return lines.map((line) => `     | ${terminalText(line)}`)
}
