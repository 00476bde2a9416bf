// Every variable of a model can have a cause as large as the model, so what is spelled out is rationed.
import type { Fraction } from '../../auditor-lite/causal/fraction.js'
import type { Cause, Grade } from '../../auditor-lite/causal/grade.js'
import { CAUSAL_LIMITS } from '../../auditor-lite/causal/limits.js'
import type { Model } from '../../auditor-lite/causal/model/model.js'
import { sufficientSet } from '../../auditor-lite/causal/ness.js'
import { InputError } from '../../protocol/errors.js'

type Names = readonly string[]

/** A list is null where there was no room for it. */
export interface Row {
  readonly name: string
  readonly lower: Fraction
  readonly upper: Fraction
  readonly exact: boolean
  readonly cause: Names | null
  readonly witness: Names | null
  /** Only for a model with unknown variables. */
  readonly absent?: Names | null
  /** Only for the NESS view. */
  readonly sufficient?: Names | null
}

// Two quotation marks and a comma.
const CHARACTERS_AROUND_NAME = 3

export class Rows {
  /** How many rows lack a list. */
  shortened = 0
  private characters: number = CAUSAL_LIMITS.printedCharacters
  private walks: number

  constructor(
    private readonly model: Model,
    private readonly withNess: boolean,
  ) {
    const size = Object.keys(model.context).length + Object.keys(model.equations).length
    this.walks = Math.ceil(CAUSAL_LIMITS.walkedVariables / size)
  }

  ofGroup(name: string, grade: Grade): Row {
    return this.rowOf(name, grade, false)
  }

  ofVariable(name: string, grade: Grade): Row {
    return this.rowOf(name, grade, this.withNess)
  }

  private rowOf(name: string, grade: Grade, withNess: boolean): Row {
    const { lower, upper, exact } = grade
    const hasRoom = this.characters > 0 || upper === '0'
    const best = hasRoom ? grade.best() : null
    const withAbsent = (this.model.unknown ?? []).length > 0
    const mayWalk = best !== null && (withAbsent || withNess) ? this.walks-- > 0 : hasRoom
    if (!mayWalk) this.shortened++
    const list = (isShown: boolean, of: (found: Cause) => Names): Names | null =>
      isShown ? this.spend(best ? of(best) : []) : null
    return {
      name,
      lower,
      upper,
      exact,
      cause: list(hasRoom, (found) => found.cause),
      witness: list(hasRoom, (found) => found.witness),
      ...(withAbsent && { absent: list(mayWalk, (found) => found.absent) }),
      ...(withNess && { sufficient: list(mayWalk, (found) => this.sufficientFor(name, found)) }),
    }
  }

  private sufficientFor(name: string, found: Cause): Names {
    const set = sufficientSet(this.model, name, found)
    if (set) return set
    throw new InputError('usage', '--ness needs a monotone model, and in this one a variable both helps and hinders.')
  }

  private spend(names: Names): Names {
    for (const name of names) this.characters -= name.length + CHARACTERS_AROUND_NAME
    return names
  }
}
