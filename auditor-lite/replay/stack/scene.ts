import { principalOf } from '../../record/evidence/custody.js'
import type { Evidence } from '../../record/evidence/evidence.js'
import type { Omission } from '../attribution.js'
import { gate, unloaded } from '../slice/gate.js'
import type { Scene, SceneMessage } from './stack.js'

/** The incident as a stack sees it: every message that was asked for, and any other that may bear on the outcome. */
export function sceneOf(evidence: Evidence, omissions: readonly Omission[], gated = gate(evidence)): Scene {
  const { registry, epoch, entries, items, outcome } = evidence
  const wanted = new Set(unloaded(evidence, gated))
  const changes = new Map(registry.changes.map(({ index, leaf }) => [index, leaf.message.id]))
  const idAt = (index: number): string => entries.get(index)?.id ?? changes.get(index) ?? `entry ${index}`
  const messages = [...entries.values()]
    .filter((entry) => entry.kind !== 'heartbeat' && (items.has(entry.index) || wanted.has(entry)))
    .map((entry): SceneMessage => {
      const { id, time, kind, to, needs } = entry
      const item = items.get(entry.index)
      const principal = principalOf(entry, registry)
      const skeleton = { id, principal, time, kind, to, cites: entry.cites.map(idAt), needs }
      if (item?.state !== 'certified') return { ...skeleton, content: null }
      const { effect, seed, model } = item.message
      return { ...skeleton, content: { effect, payload: item.payload, seed, model } }
    })
  return {
    messages,
    omissions: omissions.map(({ proved: _proved, ...omission }) => omission),
    reporters: Object.fromEntries([...registry.reporters.allAt(epoch)].map(([name, { value }]) => [name, value])),
    policies: Object.fromEntries([...registry.policies.allAt(epoch)].map(([name, { value }]) => [name, value])),
    outcome: { id: outcome.id, time: outcome.time },
  }
}
