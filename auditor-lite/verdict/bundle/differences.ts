// Says exactly where two verdicts differ.
import { isPlainObject } from '../../../protocol/encoding/value.js'
import { sortedOnce } from '../duty/ruling.js'

export interface Difference {
  /** Such as `principals[vendor-a/planner].finding`. */
  readonly path: string
  /** Null also where the field is absent. */
  readonly claimed: unknown
  readonly recomputed: unknown
}

export function differences(claimed: unknown, recomputed: unknown, path = ''): Difference[] {
  const [left, right] = [partsOf(claimed), partsOf(recomputed)]
  if (!left || !right) {
    const isSame = JSON.stringify(claimed) === JSON.stringify(recomputed)
    return isSame ? [] : [{ path, claimed: claimed ?? null, recomputed: recomputed ?? null }]
  }
  return sortedOnce([...left.keys(), ...right.keys()]).flatMap((step) =>
    differences(left.get(step), right.get(step), `${path}${step}`.replace(/^\./, '')),
  )
}

/** An object's fields, or a list's objects by the name that each bears. A list of plain values is one value. */
function partsOf(value: unknown): Map<string, unknown> | undefined {
  if (isPlainObject(value)) return new Map(Object.entries(value).map(([field, item]) => [`.${field}`, item]))
  if (!Array.isArray(value) || !value.every(isPlainObject)) return undefined
  const parts = new Map<string, unknown>()
  for (const [i, item] of value.entries()) {
    const name = [item.name, item.id, item.duty, item.flag].find((field) => typeof field === 'string') ?? i
    parts.set(parts.has(`[${name}]`) ? `[${name} ${i}]` : `[${name}]`, item)
  }
  return parts
}
