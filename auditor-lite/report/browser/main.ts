// The report's script. The page reads without it; it adds the check, the player, and some ease.
import './no-eval.js'
import { fromBase64 } from '../../../protocol/encoding/bytes.js'
import { checkEvidence } from '../check.js'
import { sentence } from '../model/wording.js'
import { BUNDLE_URL } from '../page/bundle-link.js'
import { html, type Markup } from '../page/markup.js'
import { contentOf } from '../page/report.js'
import type { Carried } from '../page/view.js'
import { counted } from '../words.js'
import { followLinks, openForPrint } from './disclosure.js'
import { element } from './elements.js'
import { startPlayer } from './player.js'

function say(state: 'checking' | 'passed' | 'failed', words: Markup): void {
  const status = element('#check')
  status.className = `status ${state}`
  status.innerHTML = words.source
  document.body.classList.toggle('discredited', state === 'failed')
}

/** Which rows are open is the reader's doing, and no part of what the page says. */
function textOf(source: string): string {
  const template = document.createElement('template')
  template.innerHTML = source
  for (const details of template.content.querySelectorAll('details')) details.open = false
  return template.innerHTML
}

async function check(): Promise<void> {
  const shown = element('main').innerHTML
  const carried: Carried = JSON.parse(element('#carried').textContent ?? '')
  const link = element<HTMLAnchorElement>('#bundle')
  const bundle = link.getAttribute('href')?.slice(BUNDLE_URL.length) ?? ''
  say('checking', html`Checking the evidence…`)
  followLinks()
  openForPrint()
  if (carried.floor) startPlayer(carried.floor, carried.recomputed.verdict.harm.time)
  // Lets the page be painted before the signatures hold up its thread.
  await new Promise((resolve) => setTimeout(resolve, 50))

  const sheet = await checkEvidence(bundle, carried.recomputed)
  if (textOf(shown) !== textOf(contentOf(sheet, carried, bundle).source)) {
    throw new Error('what the page shows differs from the evidence that it carries')
  }
  // Browsers refuse to save a long data address.
  link.href = URL.createObjectURL(new Blob([Uint8Array.from(fromBase64(bundle, 'the evidence'))]))
  const certified = [...sheet.exhibits.values()].filter(({ item }) => item?.state === 'certified').length
  say(
    'passed',
    html`<b>✓ Seal and ${counted(certified, 'signed message')} checked</b> in this browser. <a href="#checking">What that means</a>`,
  )
}

check().catch((error: unknown) => {
  const reason = sentence(error instanceof Error ? error.message : String(error))
  say('failed', html`<b>✕ The check failed. Do not rely on this page.</b> ${reason}`)
})
