// The first screen: plain words, and no hash or expression.
import { REPORT_LIMITS } from '../limits.js'
import type { Step } from '../model/steps.js'
import { cautionsOf, type Group, groupsOf, harmOf, headlineOf, remarksOf, storyOf } from '../model/summary.js'
import { dateOf, inSentence, relativeTo } from '../model/wording.js'
import { counted } from '../words.js'
import { bullets, definitions, html, type Markup } from './markup.js'
import { badge, classesOf, tags, type View } from './view.js'

const KEY_TO_TERMS =
  'Each party is an agent or a machine, and the name before its slash is the organisation that answers for it. Parties sign their messages. A message is sealed once enough of the organisations that keep the record, the keepers, have signed for it; after that it cannot be changed unnoticed.'

export function overview(view: View): Markup {
  const { verdict, cosigners } = view
  const { told, untold } = storyOf([...view.steps.values()])
  const cautions = cautionsOf(view)
  const remarks = remarksOf(view)
  const facts = definitions([
    ['Harm', harmOf(verdict)],
    ['When', dateOf(verdict.harm.time)],
    ['Record sealed by', inSentence(cosigners)],
  ])
  return html`<section id="overview" aria-label="Summary">
<h1>${headlineOf(verdict)}</h1>
${verdict.case.title && html`<p class="lead">Filed as “${verdict.case.title}”</p>`}
<div class="facts">${facts}</div>
<div class="columns">
<div><h2>Findings</h2>${groupsOf(verdict).map(group)}</div>
<div><h2>What happened</h2><ol class="story">${told.map((step) => storyLine(step, view))}</ol>
${untold > 0 && html`<p class="quiet">And ${counted(untold, 'further step')}, among <a href="#messages">the messages</a>.</p>`}</div>
</div>
${remarks.length > 0 && html`<div class="remarks"><h2>Also on the record</h2>${bullets(remarks)}</div>`}
<div class="cautions"><h2>What the evidence leaves open</h2>
${bullets([...cautions, 'Anything done outside the recorded messages is not seen. This informs legal judgment, and does not replace it.'])}</div>
<p class="quiet">${KEY_TO_TERMS}</p>
</section>`
}

function group({ finding, lines }: Group): Markup {
  const shown = lines.slice(0, REPORT_LIMITS.named)
  const others = lines.slice(shown.length).flatMap(({ names }) => names).length
  return html`<div class="group ${finding}"><h3>${badge(finding)}</h3>
${shown.map(({ names, text }) => html`<p><b>${inSentence(names)}</b><br>${text}</p>`)}
${others > 0 && html`<p>And ${others} more, <a href="#responsibility">below</a>.</p>`}</div>`
}

function storyLine(step: Step, { verdict }: View): Markup {
  const marks = [step.breaches && 'breach', step.role === 'gated' && 'had no part in the harm']
  const when =
    step.role === 'harm' || step.time !== verdict.harm.time ? relativeTo(verdict.harm, step.time) : 'just before'
  return html`<li class="${classesOf(step)}"><a class="when" href="#${step.anchor}">${when}</a>
<span><b>${step.principal}</b> ${step.deed}${tags(marks.filter((mark) => mark !== false))}</span></li>`
}
