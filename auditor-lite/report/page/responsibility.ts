// A bar for each principal, which opens the evidence behind it.
import type { Interval, Receipt, VariableFinding } from '../../replay/attribution.js'
import type { DutyFinding, Flag, PrincipalVerdict } from '../../verdict/verdict.js'
import { REPORT_LIMITS } from '../limits.js'
import { ranked } from '../model/summary.js'
import { FINDINGS, FLAGS, inSentence, intervalOf, meaningOf, sentence, shareOf } from '../model/wording.js'
import { counted } from '../words.js'
import { bullets, type Content, definitions, html, type Markup } from './markup.js'
import { badge, cappedList, links, section, tags, told, type View } from './view.js'

const GATE: Readonly<Record<VariableFinding['gate']['result'], string>> = {
  passed: '',
  'no-path': 'Nothing leads from it to the harm.',
  'effect-never-arrived': 'It never took effect.',
  'made-no-difference': 'In replay it made no difference.',
  unknown: 'Whether it took effect is unknown.',
}

export function responsibility(view: View): Markup {
  const lead = `How far each party caused the harm, from 0 to 1. A long bar is not fault: an order that breaches no duty can be decisive. Nor are these shares of liability, and they need not add up to 1. A hatched stretch is what the evidence leaves open. Open a row for its evidence.`
  return section(
    'responsibility',
    'Responsibility',
    lead,
    ranked(view.verdict).map((each) => row(each, view)),
  )
}

function row(each: PrincipalVerdict, view: View): Markup {
  const flags = each.flags.filter((flag) => flag !== 'exonerated').map((flag) => FLAGS[flag])
  return html`<details class="party ${each.finding}"><summary>
<span class="who"><b>${each.name}</b>${badge(each.finding)}</span>
<span class="grade">${bar(each)}<span><b>${intervalOf(each)}</b> · ${meaningOf(each)}</span></span>
<span class="duties">${dutiesLine(each)}${tags([...(each.provisional ? ['Provisional'] : []), ...flags])}</span>
</summary><div class="behind">${behind(each, view)}</div></details>`
}

function bar({ lower, upper }: Interval): Markup {
  // The least grade above 0 must still be seen.
  const width = (grade: Interval['lower']): string =>
    grade === '0' ? '0' : `${Math.max(1, shareOf(grade) * 100).toFixed(1)}%`
  return html`<svg class="bar" width="100%" height="14" aria-hidden="true"><rect class="track" width="100%" height="14"/>${lower !== upper && html`<rect class="range" width="${width(upper)}" height="14"/>`}<rect class="sure" width="${width(lower)}" height="14"/></svg>`
}

function dutiesLine({ duties }: PrincipalVerdict): string {
  const named = (status: DutyFinding['status'], words: string): string[] => {
    const names = duties.flatMap((each) => (each.status === status ? `“${each.duty}”` : []))
    return names.length > 0 ? [`${words} ${inSentence(names, 3)}`] : []
  }
  const arisen = duties.filter(({ occasions }) => occasions > 0).length
  const open = [...named('breached', 'Breached'), ...named('not-evaluable', 'Cannot judge')].join('. ')
  return open || (arisen > 0 ? `${counted(arisen, 'duty', 'duties')} met` : 'No duty arose')
}

function behind(each: PrincipalVerdict, view: View): Markup {
  const { receipts, variables } = view.verdict
  const own = variables
    .filter(({ principal }) => principal === each.name)
    .sort((a, b) => shareOf(b.upper) - shareOf(a.upper))
  const shown = receipts.filter(({ cause }) => cause.some((id) => each.causes.includes(id)))
  const { provisional } = each
  const gravity = ({ status, occasions }: DutyFinding): number =>
    ({ breached: 3, 'not-evaluable': 2, met: Math.sign(occasions) })[status]
  const duties = each.duties.toSorted((a, b) => gravity(b) - gravity(a))
  return definitions([
    ['Finding', [each.reason, bullets((provisional?.reasons ?? []).map(sentence))]],
    ['Under the standard in force', provisional?.inForce && FINDINGS[provisional.inForce].title],
    ['Duties', bullets(duties.map((duty) => dutyPoint(duty, each, view)))],
    ['Its conduct', cappedList(own, (variable) => conductPoint(variable, view))],
    ['Replay receipt', cappedList(shown, (receipt) => receiptPoint(receipt, view))],
    ['Flags', bullets(each.flags.map((flag) => flagPoint(flag, each, view)))],
    ['On the word of', each.reporters.join(', ')],
    ['Rests on', links(view, each.witnesses)],
  ])
}

function dutyPoint(
  { duty, text, basis, status, occasions, doubts }: DutyFinding,
  { breaches }: PrincipalVerdict,
  view: View,
): Markup {
  const result = {
    breached: 'Breached',
    'not-evaluable': 'Cannot be judged',
    met: occasions > 0 ? 'Met' : 'Did not arise',
  }
  const own = breaches.filter((breach) => breach.duty === duty)
  return html`<b>${result[status]}:</b> “${text}” <span class="quiet">(${duty}, ${basis === 'specification' ? 'by specification' : 'as a reasonable agent would'})</span>
${cappedList(own, ({ reason, witnesses }) => html`${sentence(reason)} Shown by ${links(view, witnesses)}.`)}
${cappedList(doubts, ({ reason, messages }) => html`${sentence(reason)} ${links(view, messages)}`)}`
}

function flagPoint(flag: Flag, { notes }: PrincipalVerdict, view: View): Markup {
  const own = notes.filter((note) => note.flag === flag)
  const reasons = [...new Set(own.map(({ reason }) => sentence(reason)))].slice(0, REPORT_LIMITS.named)
  const messages = [...new Set(own.flatMap((note) => note.messages))]
  return html`<b>${FLAGS[flag]}.</b> ${reasons.join(' ')} ${messages.length > 0 && html`See ${links(view, messages)}.`}`
}

function conductPoint(variable: VariableFinding, view: View): Markup {
  const { id, gate, doubt } = variable
  const step = view.steps.get(id)
  return html`${links(view, [id])}: ${step && told(step)}<br><span class="quiet">Grade ${intervalOf(variable)}. ${GATE[gate.result]} ${doubt && sentence(doubt)} ${gate.reports.length > 0 && html`See ${links(view, gate.reports)}.`}</span>`
}

function receiptPoint({ cause, witness, without, risk }: Receipt, view: View): Content {
  const result = risk
    ? `the risk of the harm falls by ${risk.drop.toFixed(2)} (between ${risk.least.toFixed(2)} and ${risk.most.toFixed(2)}, but for a chance of ${risk.alpha})`
    : 'the harm does not come about'
  return html`Replayed with ${links(view, cause)} undone, ${result}.${cause.length > 1 && ' No fewer of them will do.'}
${witness.length > 0 && html`Held as recorded: ${links(view, witness)}.`} ${without.length > 0 && html`Left out of every run: ${links(view, without)}.`}`
}
