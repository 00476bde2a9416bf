// What `audita replay` prints below the verdict.

import type { Comparison, Overlooked } from '../../verdict/bundle/live.js'
import type { Reproduction } from '../../verdict/bundle/reproduce.js'
import { formatTime } from '../../verdict/standard/fields.js'
import { terminalText } from '../terminal-text.js'
import { shortId } from '../words.js'

const VALUE_CHARACTERS = 160

export function replayText({ reproduced, differences, disagreements }: Reproduction, live: Comparison | null): string {
  const spelled = (value: unknown): string => {
    const text = value === null ? 'nothing' : JSON.stringify(value)
    return text.length > VALUE_CHARACTERS ? `${text.slice(0, VALUE_CHARACTERS)}…` : text
  }
  const lines = [
    reproduced ? "Reproduced: the evidence gives the bundle's verdict, and every receipt holds." : 'NOT REPRODUCED.',
    ...differences.map(
      ({ path, claimed, recomputed }) =>
        `  ${path}: the bundle says ${spelled(claimed)}, and its evidence gives ${spelled(recomputed)}`,
    ),
    ...disagreements.map((disagreement) => `  receipt: ${disagreement}`),
    ...(live ? liveLines(live) : []),
  ]
  return lines.map(terminalText).join('\n')
}

function liveLines({ later, withheld, forkedAt, disputed }: Comparison): string[] {
  const section = (title: string, entries: readonly Overlooked[]): string[] => [
    ...(entries.length > 0 ? [title] : []),
    ...entries.map(
      ({ id, author, kind, time, sealedAt }) =>
        `  ${shortId(id)}, a ${kind} by ${author}, claims ${formatTime(time)} and was sealed at ${formatTime(sealedAt)}`,
    ),
  ]
  if (later.length + withheld.length === 0 && forkedAt === null)
    return ['The live record holds nothing of the window that the bundle lacks.']
  return [
    ...(forkedAt === null
      ? []
      : [
          `A quorum has forked the live record after its first ${forkedAt} entries. Audit the case again from all the copies.`,
        ]),
    ...section('On only some branches, although the bundle does not say so:', disputed),
    ...section('Missing from the bundle, although the live record holds them:', withheld),
    ...section('Sealed since, with a claimed time inside the window:', later),
  ]
}
