// The incident as its authors declared it: who cited what, and how much of it they needed. Authors may lie, so this
// only proposes what to replay, and its grades are shown beside the certified ones.
import { type Grade, gradeModel } from '../../causal/grade.js'
import type { Equation, Model } from '../../causal/model/model.js'
import type { Evidence } from '../../record/evidence/evidence.js'
import type { Interval } from '../attribution.js'
import { absentMessages, type Citing } from '../stack/absence.js'
import { type Gated, mayBear } from './gate.js'
import { slice } from './slice.js'
import { isUncertain, type Variable } from './variables.js'

interface Node extends Citing {
  readonly isUncertain: boolean
}

const OUTCOME = 'outcome'

export class Structure {
  private readonly nodes: Node[] = []
  private readonly outcome: string
  private readonly variables: ReadonlyMap<string, Variable>
  private readonly omissions: readonly Variable[]
  private readonly model: Model
  private readonly grades: ReadonlyMap<string, Grade>
  readonly principals: ReadonlyMap<string, Interval>

  constructor(evidence: Evidence, gated: ReadonlyMap<number, Gated>, variables: readonly Variable[]) {
    const { entries, items, outcome } = evidence
    const bearing = new Map([...entries].filter(([index]) => mayBear(gated.get(index) ?? { result: 'no-path' })))
    for (const index of slice(bearing, [outcome.index])) {
      const entry = bearing.get(index)
      if (!entry) continue
      // What the gate retired was no help, and a mandate always holds.
      const counted = entry.cites.filter((cited) => bearing.has(cited) || !gated.has(cited))
      const cites = counted.flatMap((cited) => bearing.get(cited)?.id ?? [])
      const needs = Math.max(0, Math.min(entry.needs, counted.length) - (counted.length - cites.length))
      const isUncertain = gated.get(index)?.result === 'unknown' || items.get(index)?.state !== 'certified'
      this.nodes.push({ id: entry.id, cites, needs, isUncertain })
    }
    this.outcome = outcome.id
    this.omissions = variables.filter(({ kind }) => kind === 'omission')
    const known = new Set([...this.nodes, ...this.omissions].map(({ id }) => id))
    this.variables = new Map(variables.filter(({ id }) => known.has(id)).map((variable) => [variable.id, variable]))
    this.model = this.toModel()
    const groups = new Map<string, string[]>()
    for (const { principal, act } of this.variables.values()) {
      if (!groups.has(principal)) groups.set(principal, [])
      groups.get(principal)?.push(actName(act))
    }
    const grading = gradeModel(this.model, { groups })
    this.grades = grading.variables
    this.principals = new Map([...grading.groups].map(([name, grade]) => [name, intervalOf(grade)]))
  }

  interval(ids: readonly string[]): Interval {
    const acts = [...new Set(ids.flatMap((id) => this.variables.get(id)?.act ?? []))].map(actName)
    if (acts.length <= 1) return intervalOf(this.grades.get(acts[0] ?? ''))
    return intervalOf(gradeModel(this.model, { groups: new Map([['', acts]]) }).groups.get(''))
  }

  /** The smallest cause that holds this variable, if the structure has one. */
  proposeCause(id: string): string[] | undefined {
    const act = this.variables.get(id)?.act
    const best = act === undefined ? null : this.grades.get(actName(act))?.best()
    if (!best) return undefined
    const acts = new Set(best.cause)
    return [...this.variables.values()].filter((variable) => acts.has(actName(variable.act))).map(({ id }) => id)
  }

  /** Messages and omissions that suffice for the outcome while `flipped` are flipped, if the structure has such. */
  proposeSufficient(flipped: readonly string[]): Set<string> | undefined {
    const absent = absentMessages(this.nodes, flipped)
    const kept = new Set([this.outcome, ...this.omissions.map(({ id }) => id)])
    if ([...kept].some((id) => absent.has(id))) return undefined
    for (const { id, cites, needs } of this.nodes.toReversed()) {
      if (!kept.has(id)) continue
      const present = cites.filter((cited) => !absent.has(cited))
      const keptFirst = [...present.filter((cited) => kept.has(cited)), ...present.filter((cited) => !kept.has(cited))]
      for (const cited of keptFirst.slice(0, needs)) kept.add(cited)
    }
    return kept
  }

  private toModel(): Model {
    const unknown: string[] = []
    const doubt = (name: string): string => {
      unknown.push(name)
      return name
    }
    const equations = this.nodes.map(({ id, cites, needs, isUncertain }): [string, Equation] => {
      const act = this.variables.get(id)?.act
      const own = [...(act === undefined ? [] : [actName(act)]), ...(isUncertain ? [doubt(`present ${id}`)] : [])]
      const terms = [...own, ...(needs > 0 ? [threshold(needs, cites)] : [])]
      return [id, threshold(terms.length, terms)]
    })
    const unsent = this.omissions.map((omission): Equation => {
      const name = actName(omission.act)
      return isUncertain(omission) ? { or: [name, doubt(`sent ${omission.id}`)] } : name
    })
    equations.push([OUTCOME, { and: [this.outcome, ...unsent] }])
    const candidates = [...new Set([...this.variables.values()].map(({ act }) => actName(act)))]
    return {
      context: Object.fromEntries([...candidates, ...unknown].map((name) => [name, true])),
      equations: Object.fromEntries(equations),
      outcome: { variable: OUTCOME, value: true },
      candidates,
      unknown,
    }
  }
}

function actName(act: string): string {
  return `act ${act}`
}

function threshold(needs: number, of: readonly Equation[]): Equation {
  if (of.length === 1) return of[0] as Equation
  if (needs === of.length) return { and: of }
  return needs === 1 ? { or: of } : { atLeast: needs, of }
}

function intervalOf(grade: Grade | undefined): Interval {
  return { lower: grade?.lower ?? '0', upper: grade?.upper ?? '0' }
}
