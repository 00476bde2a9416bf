// The parts of a printed verdict that concern more than one principal.
import type { Verdict } from '../../verdict/verdict.js'
import { listed, shortId, wrapped } from '../words.js'

const SHOWN = 10
const SHOWN_REPAIRS = 3

export function certificateLines({ certificates }: Verdict): string[] {
  return certificates.flatMap(({ order, victim, level, framers, complete }) => [
    `Blame-shift certificate${order > 1 ? ` of order ${order}` : ''}: ${victim} stands at ${level} only through deviations from the registered policies`,
    ...framers.map(({ principal, grade, culpable, deviations }) => {
      const kind = culpable ? 'culpable framing' : 'no breach'
      return `  ${principal}: grade ${grade}, ${kind} [${listed(deviations.map(shortId), 4)}]`
    }),
    ...(complete ? [] : ['  The search was cut short, so there may be further framers.']),
  ])
}

export function repairLines({ repairs, harm }: Verdict): string[] {
  const lines = repairs.slice(0, SHOWN_REPAIRS).flatMap(({ changes, severityAverted }, i) => {
    const steps = changes.map(({ principal, change, id }) =>
      change === 'send' ? `${principal} sends what its duty called for` : `${principal} ${change}s ${shortId(id)}`,
    )
    const averted =
      severityAverted !== null && harm.severity
        ? ` (averts ${Number(severityAverted.toPrecision(6))} ${harm.severity.unit})`
        : ''
    return wrapped(`${i + 1}. ${listed(steps, 4)}${averted}`, '  ')
  })
  return lines.length > 0 ? ['Smallest changes that avert the harm in replay:', ...lines] : []
}

export function recordLines({ suspect, missing, equivocations, certification }: Verdict): string[] {
  const section = (title: string, points: string[]): string[] => [
    ...(points.length > 0 ? [`${title} (${points.length}):`] : []),
    ...points.slice(0, SHOWN).flatMap((point) => wrapped(point, '  ')),
    ...(points.length > SHOWN ? ['  --json lists the rest.'] : []),
  ]
  return [
    ...(certification.mismatch
      ? wrapped(`Replay differs from the record, so no cause is certified: ${certification.mismatch}`)
      : []),
    ...section(
      'Missing',
      missing.map(({ id, author, reason }) => `${shortId(id)} by ${author}: ${reason}`),
    ),
    ...section(
      'Suspect',
      suspect.map(({ id, author, source, reason }) => {
        const what = [id && shortId(id), author, source && `from ${source}`].filter(Boolean).join(' ')
        return what ? `${what}: ${reason}` : reason
      }),
    ),
    ...section(
      'Equivocations',
      equivocations.map(({ kind, signers }) => `${signers.join(', ')}: two conflicting ${kind}`),
    ),
  ]
}
