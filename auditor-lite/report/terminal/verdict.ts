// The verdict for a terminal: the table first, then what stands behind each row.
import Table from 'cli-table3'
import type { Receipt } from '../../replay/attribution.js'
import { formatTime } from '../../verdict/standard/fields.js'
import type { Finding, PrincipalVerdict, Verdict } from '../../verdict/verdict.js'
import { intervalOf, severityText } from '../model/wording.js'
import { terminalText } from '../terminal-text.js'
import { listed, shortId, wrapped } from '../words.js'
import { certificateLines, recordLines, repairLines } from './verdict-sections.js'

const ORDER: readonly Finding[] = ['culpable', 'undetermined', 'breach-only', 'involved', 'cleared']

export function verdictText(verdict: Verdict): string {
  const rank = (each: PrincipalVerdict): number => ORDER.indexOf(each.provisional?.finding ?? each.finding)
  const principals = verdict.principals.toSorted((a, b) => rank(a) - rank(b))
  // A reason that holds for everyone is given once.
  const shared = (principals[0]?.provisional?.reasons ?? []).filter((reason) =>
    principals.every(({ provisional }) => provisional?.reasons.includes(reason)),
  )
  const sections = [
    headLines(verdict),
    tableOf(principals),
    shared.flatMap((reason) => wrapped(`Every finding is provisional: ${reason}.`)),
    changeLines(principals),
    ...principals.map((each) => detailLines(each, verdict, shared)),
    certificateLines(verdict),
    repairLines(verdict),
    recordLines(verdict),
    verdict.assumptions.flatMap(({ name, text }) => wrapped(`${name[0]?.toUpperCase()}${name.slice(1)}: ${text}`)),
    [`Digest ${verdict.digest}`],
  ]
  const filled = sections.filter((lines) => lines.length > 0)
  return `${filled.map((lines) => lines.map(terminalText).join('\n')).join('\n\n')}\n`
}

function headLines({ case: incident, harm, standard, stack, seal, window, certification }: Verdict): string[] {
  const severity = harm.severity ? `, severity ${severityText(harm)}` : ''
  const registered = standard?.registered
    ? `registered before the incident, at ${formatTime(standard.registered.sealedAt)}`
    : 'declared by the investigator'
  const match = certification.actionMatch
  const basis = {
    exhaustive: 'exhaustive replay',
    monotone: 'replay, and its spot-checked monotonicity',
    none: 'no replay',
  }
  const grades = `grades rest on ${basis[certification.basis]}${certification.exact ? '' : ', and may be wider than need be'}`
  return [
    ...(incident.title ? [incident.title] : []),
    `Harm      ${harm.kind}, at ${formatTime(harm.time)}${severity}; reported by ${harm.reporter} in ${shortId(harm.report)}`,
    `Outcome   ${harm.predicate.replace(/\s+/g, ' ')} (defined by the ${harm.declaredBy})`,
    `Standard  ${standard ? `${standard.name}, ${registered}` : 'none'}`,
    `Stack     ${stack ? `${stack.name} (${stack.kind}, ${stack.registered ? 'registered' : 'not registered'}); ${grades}` : 'none'}`,
    ...(stack?.kind === 'hosted' && match
      ? [`          ${match.agreeing} of ${match.of} replayed actions match the record`]
      : []),
    `Record    ${incident.checkpoint.size} entries to epoch ${seal.epoch}, sealed by ${seal.cosigners.join(', ')}`,
    ...(window.closed
      ? []
      : [`          Messages of the incident may still be sealed in time, until ${formatTime(window.to)}.`]),
  ]
}

function tableOf(principals: readonly PrincipalVerdict[]): string[] {
  const head = ['principal', 'finding', 'responsibility', 'duties', 'flags']
  const table = new Table({ head, style: { head: [], border: [], compact: true } })
  for (const each of principals) {
    const finding = each.provisional ? `undetermined (${each.provisional.finding}?)` : each.finding
    table.push([each.name, finding, intervalOf(each), dutiesText(each), each.flags.join(', ')].map(terminalText))
  }
  return table.toString().split('\n')
}

function dutiesText({ duties }: PrincipalVerdict): string {
  const named = (status: string, words: string): string[] => {
    const names = duties.filter((duty) => duty.status === status).map(({ duty }) => duty)
    return names.length > 0 ? [`${words} ${listed(names, 2)}`] : []
  }
  const open = [...named('breached', 'breached'), ...named('not-evaluable', 'cannot evaluate')]
  // A duty that nothing gave rise to is not counted as met: a misspelt field would look like a clean record.
  const arisen = duties.filter(({ occasions }) => occasions > 0).length
  return open.join('; ') || (arisen > 0 ? `${arisen} met` : duties.length > 0 ? 'none arose' : 'none')
}

function changeLines(principals: readonly PrincipalVerdict[]): string[] {
  if (!principals.some(({ provisional }) => provisional?.inForce)) return []
  const changes = principals.flatMap(({ name, provisional: each }) =>
    each && each.inForce !== each.finding ? [`  ${name}: ${each.inForce} would become ${each.finding}`] : [],
  )
  return changes.length > 0
    ? ['Against the standard in force:', ...changes]
    : ['No finding differs from the one under the standard in force.']
}

function receiptText({ cause, witness, risk }: Receipt): string {
  const changed = cause.length > 1 ? 'these change together' : 'this alone changes'
  const held = witness.length > 0 ? `, with ${listed(witness.map(shortId), 3)} held as recorded` : ''
  if (!risk) return `replay averts the outcome when ${changed}${held}`
  const range = `${risk.least.toFixed(2)} to ${risk.most.toFixed(2)}, at α = ${risk.alpha}`
  return `the risk falls by ${risk.drop.toFixed(2)} (${range}) when ${changed}${held}`
}

function detailLines(each: PrincipalVerdict, { receipts, variables }: Verdict, shared: readonly string[]): string[] {
  const shown = (ids: readonly string[]): string => (ids.length > 0 ? ` [${listed(ids.map(shortId), 4)}]` : '')
  const receipt = receipts.find(
    ({ cause, grade }) => grade === each.lower && cause.some((id) => each.causes.includes(id)),
  )
  const doubts = variables.flatMap(({ id, doubt }) => (doubt && each.causes.includes(id) ? [doubt] : []))
  const points = [
    ...each.breaches.map(
      ({ duty, basis, reason, witnesses }) => `breach of ${duty} (${basis}): ${reason}${shown(witnesses)}`,
    ),
    ...(receipt ? [`receipt: ${receiptText(receipt)}${shown(receipt.cause)}`] : []),
    ...[...new Set(doubts)].map((doubt) => `grade left open: ${doubt}`),
    ...(intervalOf(each.declared) === intervalOf(each)
      ? []
      : [`the citations alone would give ${intervalOf(each.declared)}`]),
    ...each.duties.flatMap(({ duty, doubted, doubts: [first] }) =>
      first
        ? [
            `${duty} not evaluable: ${first.reason}${shown(first.messages)}${doubted > 1 ? `, and ${doubted - 1} more` : ''}`,
          ]
        : [],
    ),
    ...each.notes.map(({ flag, reason, messages }) => `${flag}: ${reason}${shown(messages)}`),
    ...(each.provisional?.reasons ?? [])
      .filter((reason) => !shared.includes(reason))
      .map((reason) => `provisional: ${reason}`),
  ]
  return [`${each.name}: ${each.reason}`, ...points.flatMap((point) => wrapped(point, '  '))]
}
