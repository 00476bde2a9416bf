// Every step, in full. Each link on the page ends here.
import { type Step, WEIGHT } from '../model/steps.js'
import { clockOf, dateOf, valueText } from '../model/wording.js'
import { definitions, html, type Markup, preformatted } from './markup.js'
import { classesOf, links, section, told, type View } from './view.js'

export function messages(view: View): Markup {
  const steps = [...view.steps.values()]
  const unlisted = view.exhibits.size + view.omissions.length - steps.length
  const lead = `What the audit read, numbered by its place in the record. Times are UTC, as each author signed them.${unlisted > 0 ? ` Another ${unlisted} are in the evidence, and not listed.` : ''}`
  const rows = steps.map(
    (step) =>
      html`<details id="${step.anchor}" class="step ${classesOf(step)}${step.weight <= WEIGHT.breach && ' key'}"><summary><span class="when">${step.name}<br>${clockOf(step.time)}</span><span>${told(step)}</span></summary><div class="behind">${particulars(step, view)}</div></details>\n`,
  )
  return section('messages', 'The messages', lead, rows)
}

function particulars(step: Step, view: View): Markup {
  const exhibit = view.exhibits.get(step.id)
  if (!exhibit)
    return definitions([
      ['Called for by', links(view, step.after)],
      ['Deadline', `${clockOf(step.time)} UTC`],
    ])
  const { entry, item } = exhibit
  const content = item?.state === 'certified' ? item : undefined
  const effect = content?.message.effect
  const others = entry.cites.length - step.after.length
  return definitions([
    [
      'Signed by',
      `${entry.author}, as number ${entry.seq} of its stream${entry.subject === null ? '' : `, for ${entry.subject}`}`,
    ],
    ['To', entry.to.join(', ')],
    [
      'Cites',
      [
        links(view, step.after),
        others > 0 && `${step.after.length > 0 ? ', and ' : ''}${others} not listed here, such as a mandate`,
        entry.needs < entry.cites.length && `; it needed any ${entry.needs}`,
      ],
    ],
    ['Missing because', item?.state === 'missing' && item.reason],
    ['Content', item === null && 'Not read: no finding depends on it.'],
    ['Effect', effect && preformatted(`${effect.actuator}: ${valueText(effect.state)}`)],
    ['Payload', content && content.payload !== null && preformatted(valueText(content.payload))],
    ['Model', content?.message.model],
    ['Sealed', `${dateOf(entry.sealedAt)}, in epoch ${entry.epoch}`],
    ['Id', html`<code>${entry.id}</code>`],
  ])
}
