// Messages and reports as an expression sees them.
import type { Value } from '../../../protocol/encoding/value.js'
import type { CertifiedItem } from '../../record/sealed-record.js'
import type { Observation } from '../../replay/stack/stack.js'

type View = ReadonlyMap<string, unknown>

const views = new WeakMap<CertifiedItem, View>()

export function reportView({ principal, effect, payload }: Omit<Observation, 'time'>): View {
  return new Map([
    ['principal', principal],
    ['actuator', effect?.actuator ?? ''],
    ['state', celValue(effect?.state ?? {})],
    ['payload', celValue(payload ?? {})],
  ])
}

export function messageView(item: CertifiedItem, principal: string): View {
  const { id, kind, time, to, cites, effect, model } = item.message
  const view =
    views.get(item) ??
    new Map([
      ...reportView({ principal, effect, payload: item.payload }),
      ...Object.entries({ id, kind, time, to, cites, model: model ?? '' }),
    ])
  views.set(item, view)
  return view
}

// Maps, because the library tells an object's type by its `constructor`, which a payload is free to have as a key.
function celValue(value: Value): unknown {
  if (typeof value !== 'object' || value === null) return value
  if (Array.isArray(value)) return value.map(celValue)
  return new Map(Object.entries(value).map(([key, item]) => [key, celValue(item)]))
}
