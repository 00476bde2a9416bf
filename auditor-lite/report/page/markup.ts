// HTML in which whatever is interpolated is text, unless it was itself made here.
import { terminalText } from '../terminal-text.js'

export class Markup {
  constructor(readonly source: string) {}
}

export type Content = Markup | string | number | false | null | undefined | readonly Content[]

/** An attribute that takes a value must be quoted. */
export function html(strings: TemplateStringsArray, ...values: readonly Content[]): Markup {
  return new Markup(strings.map((text, i) => text + sourceOf(values[i])).join(''))
}

export function joined(parts: readonly Content[], separator: string): Content[] {
  return parts.flatMap((part, i) => (i === 0 ? [part] : [separator, part]))
}

export function bullets(points: readonly Content[]): Content {
  return points.length > 0 && html`<ul>${points.map((point) => html`<li>${point}</li>`)}</ul>`
}

/** Rows with nothing to say are left out. */
export function definitions(rows: readonly (readonly [string, Content])[]): Markup {
  const filled = rows.filter(([, value]) => sourceOf(value) !== '')
  return html`<dl>${filled.map(([term, value]) => html`<div><dt>${term}</dt><dd>${value}</dd></div>`)}</dl>`
}

export function preformatted(text: string): Markup {
  return html`<pre>${text.split(/\r?\n/).map((line) => html`${line}\n`)}</pre>`
}

function sourceOf(content: Content): string {
  if (content instanceof Markup) return content.source
  if (Array.isArray(content)) return content.map(sourceOf).join('')
  if (content === false || content === null || content === undefined) return ''
  // A direction mark in a name could make a sentence read as its opposite.
  return terminalText(String(content).toWellFormed()).replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`)
}
