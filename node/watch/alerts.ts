// Turns what one round saw into alerts.
import { OFFENCES } from '../../auditor-lite/record/findings.js'
import type { CopyState, EquivocationFinding, RecordFindings } from '../../auditor-lite/record/sealed-record.js'
import { formatDuration, formatTime } from '../../auditor-lite/verdict/standard/fields.js'
import { sha256Hex } from '../../protocol/crypto/hash.js'
import { toUtf8 } from '../../protocol/encoding/bytes.js'
import { missingLine, suspectLine } from '../auditing/findings-text.js'
import type { Alert, KeeperView } from './state.js'

export type Sighting = Omit<Alert, 'time' | 'delivered'>

/** @param identity what makes two sightings the same thing */
export function sighting(
  kind: Alert['kind'],
  names: readonly string[],
  text: string,
  identity: unknown = text,
): Sighting {
  return { id: sha256Hex(toUtf8(JSON.stringify([kind, names, identity]))).slice(0, 16), kind, names: [...names], text }
}

export function equivocationSighting({ kind, signers, proof }: EquivocationFinding): Sighting {
  return { ...sighting('equivocation', signers, `${signers.join(', ')} ${OFFENCES[kind]}`), proof }
}

export function findingSightings({ suspect, missing }: RecordFindings): Sighting[] {
  // An equivocation has an alert of its own, with its proof.
  const damage = suspect.filter(({ source, index }) => source !== undefined || index !== undefined)
  return [
    ...damage.map((each) => sighting('suspect', each.source === undefined ? [] : [each.source], suspectLine(each))),
    ...missing
      .filter(({ cause }) => cause !== 'erased')
      .map((each) => sighting('missing', [each.author], missingLine(each), each.index)),
  ]
}

export function keeperViews(
  copies: readonly CopyState[],
  before: readonly KeeperView[],
  latest: number,
  now: number,
): KeeperView[] {
  return copies.map((copy) => {
    const { name, state, size } = copy
    const last = before.find((each) => each.name === name)
    const isSealed = state === 'current' || state === 'behind'
    const lag = isSealed && size !== null ? Math.max(0, latest - size) : null
    const highest = Math.max(last?.highest ?? 0, (isSealed && size) || 0)
    return { ...copy, since: last?.state === state ? last.since : now, lag, highest }
  })
}

/** @param remembered the size of the last seal that the watcher verified */
export function keeperSightings(keepers: readonly KeeperView[], remembered: number): Sighting[] {
  const sightings = keepers.flatMap(({ name, state, since, size, highest, reason }) => {
    if (state === 'unreachable') return sighting('unreachable', [name], `${name} does not answer: ${reason}`, since)
    if (state !== 'behind' || size === null || size >= highest) return []
    const text = `${name} shows ${size} entries, and has shown ${highest}. It was cut short, or restored from a backup.`
    return sighting('shortened', [name], text, highest)
  })
  // With a copy silent, the one that reaches furthest may be that one.
  const isCut = keepers.every(({ state, size }) => state === 'behind' && size !== null && size < remembered)
  const text = `every copy shows less than the ${remembered} entries that were sealed before`
  return isCut ? [...sightings, sighting('shortened', [], text)] : sightings
}

export function staleSighting(sealedAt: number, size: number, staleMs: number, now: number): Sighting[] {
  if (now - sealedAt <= staleMs) return []
  const cause = 'The network has stopped, or this watcher is shown an old log.'
  return [
    sighting(
      'stale',
      [],
      `the latest seal is of ${formatTime(sealedAt)}, over ${formatDuration(staleMs)} ago. ${cause}`,
      size,
    ),
  ]
}
