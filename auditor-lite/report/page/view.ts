// What every section of the page is drawn from, and the small forms that they share.
import type { Finding } from '../../verdict/verdict.js'
import { REPORT_LIMITS } from '../limits.js'
import type { Floor } from '../model/floor.js'
import type { Placement } from '../model/graph.js'
import type { Recomputed, Sheet } from '../model/sheet.js'
import { marksOf, type Step } from '../model/steps.js'
import { FINDINGS } from '../model/wording.js'
import { shortId } from '../words.js'
import { bullets, type Content, html, joined, type Markup } from './markup.js'

/** The page's JSON, from which its script draws the page again. */
export interface Carried {
  readonly recomputed: Recomputed
  readonly placement: Placement
  readonly floor: Floor | null
}

export interface View extends Sheet {
  /** In order of claimed time. */
  readonly steps: ReadonlyMap<string, Step>
}

export function badge(finding: Finding): Markup {
  const { sign, title } = FINDINGS[finding]
  return html`<span class="badge ${finding}"><span class="sign" aria-hidden="true">${sign}</span>${title}</span>`
}

export function links({ steps }: View, ids: readonly string[]): Content {
  const shown = ids.slice(0, REPORT_LIMITS.listed).map((id) => {
    const step = steps.get(id)
    return step ? html`<a href="#${step.anchor}">${step.name}</a>` : html`<code>${shortId(id)}</code>`
  })
  return [joined(shown, ', '), ids.length > shown.length && ` and ${ids.length - shown.length} more`]
}

export function cappedList<T>(items: readonly T[], point: (item: T) => Content): Content {
  const more = items.length - REPORT_LIMITS.listed
  return bullets([...items.slice(0, REPORT_LIMITS.listed).map(point), ...(more > 0 ? [`and ${more} more`] : [])])
}

export function classesOf({ standing, role, breaches, hasSuspectCopy }: Step): string {
  return `is-${standing} as-${role}${breaches ? ' in-breach' : ''}${hasSuspectCopy ? ' is-suspect' : ''}`
}

export function tags(words: readonly string[]): Content {
  return words.map((word) => html` <span class="tag">${word}</span>`)
}

export function told(step: Step): Markup {
  return html`<b>${step.principal}</b> ${step.deed}${tags(marksOf(step))}`
}

export function section(id: string, title: string, lead: Content, body: Content): Markup {
  return html`<section id="${id}" aria-labelledby="${id}-title"><h2 id="${id}-title">${title}</h2>
<p class="lead">${lead}</p>${body}</section>`
}

/** A picture keeps its size on a narrow screen, and scrolls by touch or by key. */
export function scrolling(label: string, picture: Markup): Markup {
  return html`<p class="sideways">Scroll sideways for the rest ↔</p><div class="scroll" tabindex="0" role="group" aria-label="${label}">${picture}</div>`
}
