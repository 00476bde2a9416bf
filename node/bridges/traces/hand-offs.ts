// Some frameworks put an agent that was called as a tool beside its caller, and not under the call.
import type { Activity } from './activity.js'
import { toolOf } from './conventions.js'

/** Pairs of an agent and a tool that are compared in one trace, at most. */
const COMPARISONS = 1_000_000

/**
 * Moves such an agent under the one tool call that ran all the while and bears its name. Time alone would join
 * agents that merely ran side by side. Gives the activities that are left at this level.
 */
export function joinHandOffs(level: readonly Activity[]): Activity[] {
  const agents = level.filter(({ role }) => role === 'agent')
  const calls = agents.flatMap((caller) =>
    caller.children.filter(({ role }) => role === 'tool').map((call) => ({ caller, call })),
  )
  if (agents.length * calls.length > COMPARISONS) return [...level]
  const moved = new Set<Activity>()
  for (const agent of agents) {
    const name = plain(agent.agent)
    const matches = calls.filter(({ caller, call }) => {
      // Since a caller starts before its callee, no agent can come to lie under itself.
      const isAround = caller.start < agent.start && call.start <= agent.start && agent.end <= call.end
      return isAround && call.children.length === 0 && plain(toolOf(call.span)).includes(name)
    })
    const [match] = matches
    if (!match || matches.length > 1) continue
    agent.isHandedOff = true
    match.call.children.push(agent)
    moved.add(agent)
  }
  return level.filter((activity) => !moved.has(activity))
}

function plain(name: string): string {
  return `_${name.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, '_')}_`
}
