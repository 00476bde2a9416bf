// From a verdict that was recomputed from its bundle to the page that carries both.
import { toBase64 } from '../../protocol/encoding/bytes.js'
import { InputError } from '../../protocol/errors.js'
import type { Audit } from '../audit.js'
import { REPORT_LIMITS } from './limits.js'
import { floorOf } from './model/floor.js'
import { graphOf } from './model/graph.js'
import { place } from './model/placement.js'
import type { Recomputed, Sheet } from './model/sheet.js'
import { stepsOf } from './model/steps.js'
import { harmOf } from './model/summary.js'
import { dateOf } from './model/wording.js'
import { type Assets, documentOf } from './page/document.js'
import { bodyOf } from './page/report.js'

export function recomputedOf(
  { verdict, evidence, question }: Audit,
  origin: Pick<Recomputed, 'stackFlag' | 'takenOnTrust'>,
): Recomputed {
  const named = new Set([
    ...verdict.variables.map(({ id }) => id),
    ...verdict.principals.flatMap((each) => each.witnesses),
  ])
  const known = new Map([...evidence.surroundings, ...(evidence.aftermath ?? [])])
  const unread = [...known.values()].flatMap(({ id, index }) =>
    named.has(id) && !evidence.items.has(index) ? index : [],
  )
  // The suspect list may name the bundle's path. The page finds its own.
  return {
    verdict: { ...verdict, suspect: [] },
    omissions: question.omissions,
    read: [...evidence.items.keys()],
    unread,
    ...origin,
  }
}

export async function reportHtml(sheet: Sheet, audit: Audit, bundle: Uint8Array, assets: Assets): Promise<string> {
  if (bundle.length > REPORT_LIMITS.bundleBytes) {
    const limit = `A page carries its bundle, which may have at most ${REPORT_LIMITS.bundleBytes} bytes`
    throw new InputError('too-large', `${limit}; this has ${bundle.length}. Use --format markdown.`)
  }
  const carried = {
    recomputed: recomputedOf(audit, { stackFlag: sheet.stackFlag, takenOnTrust: sheet.takenOnTrust }),
    placement: place(graphOf(stepsOf(sheet))),
    floor: await floorOf(audit),
  }
  const title = `Incident report: ${harmOf(sheet.verdict)}, ${dateOf(sheet.verdict.harm.time)}`
  return documentOf(title, bodyOf(sheet, carried, toBase64(bundle)), assets)
}
