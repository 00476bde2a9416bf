// The search lives in the address's fragment, so that a citation is a plain link, and Back works.
import { element } from '../../../../auditor-lite/report/browser/elements.js'
import { clockOf, dateOf, sentence, valueText } from '../../../../auditor-lite/report/model/wording.js'
import { definitions, html, joined, type Markup, preformatted } from '../../../../auditor-lite/report/page/markup.js'
import { counted } from '../../../../auditor-lite/report/words.js'
import type { Found, MessageView } from '../../../auditing/lookup.js'
import { ask } from './ask.js'

export function startSearch(): void {
  element('#search').addEventListener('submit', (event) => {
    event.preventDefault()
    const hash = hashOf({ q: element<HTMLInputElement>('#query').value.trim() })
    if (hash === location.hash) void search()
    else location.hash = hash
  })
  addEventListener('hashchange', search)
  void search()
}

function hashOf(query: Record<string, string>): string {
  return `#${new URLSearchParams(query)}`
}

async function search(): Promise<void> {
  const { hash } = location
  const query = new URLSearchParams(hash.slice(1))
  const q = query.get('q') ?? ''
  const [tally, list] = [element('#tally'), element('#found')]
  element<HTMLInputElement>('#query').value = q
  tally.textContent = q && 'Searching…'
  // The link that was followed is about to go, and the focus with it.
  if (list.contains(document.activeElement)) tally.focus()
  list.replaceChildren()
  if (!q) return
  const found = await ask<Found>(`v1/search?${query}`).catch((error: Error) => error)
  if (hash !== location.hash) return
  if (found instanceof Error) {
    tally.textContent = sentence(found.message)
    return
  }
  const { messages, before } = found
  tally.textContent =
    messages.length > 0
      ? `${counted(messages.length, 'message')}, the latest first.`
      : 'No sealed message has that id or author.'
  const older = before !== null && html`<p><a href="${hashOf({ q, before: String(before) })}">Older messages</a></p>`
  list.innerHTML = html`${messages.map(messageOf)}${older}`.source
}

function messageOf(message: MessageView): Markup {
  const { id, index, kind, author, subject, time, to, cites, state, reason, effect, payload } = message
  const cited = cites.map((each) =>
    each.id ? html`<a href="${hashOf({ q: each.id })}">message ${each.index}</a>` : `entry ${each.index}`,
  )
  const rows = definitions([
    ['State', `${sentence(state)} ${reason ? sentence(reason) : ''}`],
    ['Claimed time', `${clockOf(time)} UTC`],
    ['Sealed', `${dateOf(message.sealedAt)}, in epoch ${message.epoch}`],
    ['To', to.join(', ')],
    ['Cites', joined(cited, ', ')],
    ['Effect', effect && preformatted(`${effect.actuator}: ${valueText(effect.state)}`)],
    ['Payload', payload !== null && preformatted(valueText(payload))],
    ['Id', html`<code>${id}</code>`],
    ['Proof', html`<a href="v1/proof/${id}" download>Download the proof that it is sealed</a>`],
  ])
  return html`<article><h3>Message ${index}: ${kind} by ${author}${subject && `, for ${subject}`}</h3>${rows}</article>`
}
