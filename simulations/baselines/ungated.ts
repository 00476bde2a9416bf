// Our own engine without the gate. Nothing then shows which commands took effect, so it takes each at its word: a
// machine does harm when every setting that anyone ordered for it is ordered, and duties are judged as before.

import { gradeModel } from '../../auditor-lite/causal/grade.js'
import type { Equation } from '../../auditor-lite/causal/model/model.js'
import type { Verdict } from '../../auditor-lite/verdict/verdict.js'
import { numberOf } from '../culpabench/profile.js'
import { settingOf } from '../facility/layout.js'
import { orderIn } from '../facility/principals.js'
import type { Profile } from '../oracle/truth.js'
import type { Line, Transcript } from '../transcript.js'

const HARM = 'harm'

export function withoutGate(transcript: Transcript, { principals }: Verdict): Profile {
  const commands = transcript.filter((line) => line.kind === 'command' && orderIn(line).op !== 'halt')
  const nameOf = (line: Line): string => `command ${commands.indexOf(line)}`
  const omissionsOf = ({ breaches }: Verdict['principals'][number]): string[] =>
    breaches.filter(({ kind }) => kind === 'omission').map(({ id }) => id)
  const omissions = principals.flatMap(omissionsOf)

  const sent = commands.map((line): [string, Equation] => {
    const cited = line.cites.filter((each) => commands.includes(each)).map(nameOf)
    return [nameOf(line), line.needs === 'any' && cited.length > 0 ? { or: cited } : { and: cited }]
  })
  const last = commands.filter((line) => !commands.some(({ cites }) => cites.includes(line)))
  const machines = groupsOf(last, ({ effect }) => effect?.actuator).map((orders) => ({
    and: groupsOf(orders, (line) => settingOf(orderIn(line))).map((alike) => ({ or: alike.map(nameOf) })),
  }))
  const model = {
    context: Object.fromEntries(omissions.map((id) => [id, true])),
    equations: Object.fromEntries([...sent, [HARM, { and: [{ or: machines }, ...omissions] }]]),
    outcome: { variable: HARM, value: true },
  }
  const breaching = principals.filter(({ breaches }) => breaches.length > 0)
  const groups = new Map(
    breaching.map((each) => [
      each.name,
      [...commands.filter(({ principal }) => principal === each.name).map(nameOf), ...omissionsOf(each)],
    ]),
  )
  return new Map([...gradeModel(model, { groups }).groups].map(([name, { lower }]) => [name, numberOf(lower)]))
}

function groupsOf(lines: readonly Line[], keyOf: (line: Line) => unknown): Line[][] {
  return [...new Set(lines.map(keyOf))].map((key) => lines.filter((line) => keyOf(line) === key))
}
