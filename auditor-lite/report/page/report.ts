// The report's page. Its script draws `contentOf` again from the evidence, and compares.

import type { Sheet } from '../model/sheet.js'
import { stepsOf } from '../model/steps.js'
import { floorPlan } from './floor-plan.js'
import { graph } from './graph.js'
import { checking, grounds } from './grounds.js'
import { html, Markup } from './markup.js'
import { messages } from './messages.js'
import { overview } from './overview.js'
import { responsibility } from './responsibility.js'
import { timeline } from './timeline.js'
import type { Carried, View } from './view.js'

/** @param bundle in base64 */
export function contentOf(sheet: Sheet, { placement, floor }: Carried, bundle: string): Markup {
  const view: View = { ...sheet, steps: new Map(stepsOf(sheet).map((step) => [step.id, step])) }
  const sections = [
    overview(view),
    responsibility(view),
    floorPlan(view, floor),
    timeline(view),
    graph(view, placement),
    grounds(view),
    checking(view, bundle),
    messages(view),
  ]
  return html`${sections}`
}

export function bodyOf(sheet: Sheet, carried: Carried, bundle: string): Markup {
  const json = JSON.stringify(carried).replaceAll('<', '\\u003c')
  return html`<header><p class="brand"><b>AUDITA</b> Incident report</p>
<p id="check" class="status" role="status">Evidence not checked here: scripts are off. <a href="#checking">How to check</a></p></header>
<main>${contentOf(sheet, carried, bundle)}</main>
<svg class="definitions" aria-hidden="true"><defs>
<pattern id="hatch" width="6" height="6" patternUnits="userSpaceOnUse" patternTransform="rotate(45)"><rect width="2" height="6"/></pattern>
<marker id="tip" viewBox="0 0 8 8" refX="7" refY="4" markerWidth="6" markerHeight="6" orient="auto"><path d="M0 0L8 4L0 8z"/></marker>
</defs></svg>
<script type="application/json" id="carried">${new Markup(json)}</script>`
}
