// GSM8K's published model solutions, one problem to a line:
//
//   { "question": "...", "ground_truth": "... A: 18", "6b_finetuning": { "solution": "... A: 26" }, ... }
import { z } from 'zod'
import { compareText } from '../../protocol/encoding/bytes.js'
import { readSchema } from '../../protocol/encoding/schema.js'
import { InputError, messageOf } from '../../protocol/errors.js'
import { answerIn } from './answers.js'

/** A text file that the caller has read. */
export interface DataFile {
  readonly name: string
  readonly lines: readonly { readonly number: number; readonly text: string }[]
}

export interface Problem {
  /** Its line in the file. */
  readonly number: number
  readonly question: string
  readonly expected: string
  /** In order of the models' names. */
  readonly solutions: readonly { readonly model: string; readonly working: string }[]
}

const text = z.string().refine((each) => each.isWellFormed(), 'must be free of lone surrogates')
const lineSchema = z.looseObject({ question: text, ground_truth: text })
const solutionSchema = z.object({ solution: text })

export function readProblems({ name, lines }: DataFile): Problem[] {
  if (lines.length === 0) throw new InputError('malformed', `${name} is empty; it should hold GSM8K's model solutions`)
  return lines.map(({ number, text: line }) => {
    const place = `${name}:${number}`
    const { question, ground_truth: truth, ...rest } = readSchema(lineSchema, parse(line, place), place)
    const expected = answerIn(truth)
    if (expected === null)
      throw new InputError('malformed', `${place}: ground_truth must end with a line such as "A: 18"`)
    const solutions = Object.entries(rest).flatMap(([model, field]) => {
      const working = solutionSchema.safeParse(field).data?.solution
      return working === undefined ? [] : [{ model, working }]
    })
    return { number, question, expected, solutions: solutions.sort((a, b) => compareText(a.model, b.model)) }
  })
}

function parse(line: string, place: string): unknown {
  try {
    return JSON.parse(line)
  } catch (error) {
    throw new InputError('malformed', `${place}: not valid JSON: ${messageOf(error)}. Each line must hold one problem.`)
  }
}
