// A page carries its bundle once, as the address of the link that saves it.
import { fromBase64 } from '../../../protocol/encoding/bytes.js'
import { InputError } from '../../../protocol/errors.js'
import { html, type Markup } from './markup.js'

export const BUNDLE_URL = 'data:application/octet-stream;base64,'

/** @param bundle in base64 */
export function bundleLink(bundle: string): Markup {
  return html`<a id="bundle" download="incident.audita" href="${BUNDLE_URL}${bundle}">Save the evidence as incident.audita</a>`
}

/** Nothing, if the text is no report. Text from the record cannot pass for the link, since its quotes are escaped. */
export function bundleIn(page: string, what: string): Uint8Array | undefined {
  const [, rest, ...others] = page.split(`href="${BUNDLE_URL}`, 3)
  if (rest === undefined) return undefined
  if (others.length > 0) throw new InputError('malformed', `${what} holds several bundles, and a report holds one`)
  return fromBase64(rest.slice(0, rest.indexOf('"')), `the evidence in ${what}`)
}
