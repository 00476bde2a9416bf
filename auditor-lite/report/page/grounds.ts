// What the verdict stands on, and how to check it.
import { fingerprintOf } from '../../../protocol/registry/founding.js'
import { OFFENCES } from '../../record/findings.js'
import type { SuspectFinding } from '../../record/sealed-record.js'
import type { Certificate, Repair } from '../../replay/attribution.js'
import { reproduceCommand } from '../model/summary.js'
import { dateOf, inSentence, sentence } from '../model/wording.js'
import { bundleLink } from './bundle-link.js'
import { bullets, type Content, definitions, html, joined, type Markup, preformatted } from './markup.js'
import { cappedList, links, section, type View } from './view.js'

const SHOWN_REPAIRS = 3

export function grounds(view: View): Markup {
  const { verdict, findings, alleged, cosigners, keepers } = view
  const absent = keepers.filter((name) => !cosigners.includes(name))
  const suspect = ({ id, author, source, reason }: SuspectFinding): Markup =>
    html`${joined([id && links(view, [id]), author, source && `from ${source}`].filter(Boolean), ', ')}: ${reason}`
  const body = definitions([
    [
      'Seal',
      `Signed by ${cosigners.join(', ')}${absent.length > 0 ? `, and not by ${absent.join(', ')}` : ''}. It covers the record up to ${dateOf(verdict.seal.time)} (epoch ${verdict.seal.epoch}).`,
    ],
    [
      'Equivocation',
      cappedList(
        findings.equivocations,
        ({ kind, signers }) =>
          html`<b>${signers.join(', ')}</b> ${OFFENCES[kind]}. The evidence holds both signatures.`,
      ) || 'None in the evidence.',
    ],
    [
      'Missing',
      cappedList(
        verdict.missing,
        ({ id, author, reason }) => html`${links(view, [id])}, signed by ${author}: ${reason}`,
      ) || 'Nothing.',
    ],
    ['Suspect', cappedList(findings.suspect, suspect)],
    [
      'Copies set aside',
      alleged.length > 0 && [
        'This is the word of whoever made the bundle. The evidence does not prove it, and no finding rests on it.',
        cappedList(alleged, suspect),
      ],
    ],
    ['Blame-shift certificates', cappedList(verdict.certificates, (each) => certificate(each, view))],
    ['Would have averted it', bullets(verdict.repairs.slice(0, SHOWN_REPAIRS).map((each) => repair(each, view)))],
    ['Standard', standard(view)],
    ['Replay', replay(view)],
    ['Assumptions', bullets(verdict.assumptions.map(({ name, text }) => html`<b>${sentence(name)}</b> ${text}`))],
  ])
  return section(
    'grounds',
    'What this rests on',
    'The record, the rules that were applied, and what was assumed.',
    body,
  )
}

export function checking(view: View, bundle: string): Markup {
  const lead = html`With scripts on, this page checks the signatures, proofs and seal of the evidence that it carries, and that the messages shown are the ones proved. <b>It does not recompute the verdict: only <code>audita replay</code> does.</b> Whoever can alter a page can also alter its check, so replay any report that you did not make yourself.`
  const trust = view.takenOnTrust && ' This report was made without such a file, so it took the bundle’s on trust.'
  const body = definitions([
    [
      'Network fingerprint',
      html`<code id="fingerprint">${fingerprintOf(view.network)}</code><br>It names the group that keeps the record. Anyone can found a network and seal a record of their own, so ask a keeper other than the sender of this page (the keepers are ${inSentence(view.keepers)}) to confirm it, or compare it with a founding file that you trust (<code>audita fingerprint network.json</code>).${trust}`,
    ],
    ['Verdict digest', html`<code id="digest">${view.verdict.digest}</code>`],
    [
      'Reproduce it',
      html`${bundleLink(bundle)}, and run this with the open-source <code>audita</code> command. It works offline, and also takes this page in place of the saved file.${preformatted(reproduceCommand(view))}If you have no founding file, leave out <code>--network network.json</code>, and compare the fingerprint that it prints.`,
    ],
  ])
  return section('checking', 'Check it yourself', lead, body)
}

function certificate({ order, victim, level, framers, complete }: Certificate, view: View): Markup {
  return html`<b>${victim}</b> met its duties, and stands at ${level}${order > 1 && ` (at remove ${order})`} only because others departed from their registered policies:
${cappedList(framers, ({ principal, grade, culpable, deviations }) => html`<b>${principal}</b>, grade ${grade}, by ${links(view, deviations)}: ${culpable ? 'a breach of duty' : 'no breach'}.`)}${!complete && 'The search was cut short, so there may be others.'}`
}

function repair({ changes }: Repair, view: View): Content {
  const verbs = { withhold: 'withheld', correct: 'corrected', send: 'acted in place of' }
  const shown = changes
    .slice(0, SHOWN_REPAIRS)
    .map(({ id, principal, change }) => html`${principal} had ${verbs[change]} ${links(view, [id])}`)
  return [
    'If ',
    joined(shown, ', and '),
    changes.length > shown.length && `, with ${changes.length - shown.length} more such changes`,
    '.',
  ]
}

function standard({ verdict: { standard, harm } }: View): Markup {
  const origin = standard?.registered
    ? `registered before the incident, on ${dateOf(standard.registered.sealedAt)}, by ${inSentence(standard.registered.endorsers)}`
    : 'declared by the investigator, and not the one in force'
  return html`${standard ? html`<b>${standard.name}</b>, ${origin}.<details><summary>Its full text</summary>${preformatted(standard.text)}</details>` : 'None was in force.'}
<details><summary>The test of the harm, as the ${harm.declaredBy} defines it</summary>${preformatted(harm.predicate)}</details>`
}

function replay({ verdict: { stack, certification } }: View): string {
  if (!stack) return 'Nothing was replayed, so no cause is certified.'
  const { basis, mismatch, actionMatch } = certification
  const bases = {
    exhaustive: 'Every combination that could matter was tried.',
    monotone: 'Grades also rest on its word, spot-checked, that removing more never brings the harm back.',
    none: 'No replay could be believed.',
  }
  return [
    `By the ${stack.registered ? 'registered' : 'unregistered'} stack “${stack.name}”, which ${stack.kind === 'pinned' ? 'gives the same run every time' : 'is sampled'}.`,
    bases[basis],
    actionMatch && `With nothing changed, ${actionMatch.agreeing} of ${actionMatch.of} events match the record.`,
    mismatch && sentence(mismatch),
  ]
    .filter(Boolean)
    .join(' ')
}
