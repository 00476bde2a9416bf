// The console's script: it asks the watcher for its state, again and again.
import '../../../../auditor-lite/report/browser/no-eval.js'
import { element } from '../../../../auditor-lite/report/browser/elements.js'
import { dateOf } from '../../../../auditor-lite/report/model/wording.js'
import { type Content, html } from '../../../../auditor-lite/report/page/markup.js'
import type { WatchState } from '../../state.js'
import { ask } from './ask.js'
import { alertsOf, headlineOf, keepersOf, networkOf, sealsOf } from './panels.js'
import { startSearch } from './search.js'

const EVERY_MS = 1_000
const drawn = new Map<string, string>()

/** What has not changed is left alone, so that it keeps the reader's focus and selection. */
function show(selector: string, content: Content): void {
  const { source } = html`${content}`
  if (drawn.get(selector) !== source) element(selector).innerHTML = source
  drawn.set(selector, source)
}

async function refresh(): Promise<void> {
  const state = await ask<WatchState>('v1/state').catch(() => undefined)
  element('#contact').className = `status ${state ? 'passed' : 'failed'}`
  setTimeout(refresh, EVERY_MS)
  if (!state) {
    show('#contact', html`<b>✕ The watcher does not answer.</b> What is shown may be out of date.`)
    show('#headline', 'The state of the network is unknown')
    return
  }
  show(
    '#contact',
    html`<b>● Live.</b> ${state.checkedAt === null ? 'The first round is under way.' : `Last round: ${dateOf(state.checkedAt)}`}`,
  )
  show('#headline', headlineOf(state))
  show('#network', networkOf(state))
  show('#keepers', keepersOf(state))
  show('#alerts', alertsOf(state))
  show('#seals', sealsOf(state))
}

startSearch()
void refresh()
