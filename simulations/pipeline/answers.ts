// How an answer is read from a solver's working, and how an aggregator makes one answer of several.

/** GSM8K's convention: the working ends with a line such as `A: 1,200`. */
export const ANSWER_PATTERN = String.raw`A: *\$?(-?\d+(?:,\d{3})*(?:\.\d+)?)`

/** In one spelling, so that 1,200 and 1200.0 are the same vote. Null if the working comes to no answer. */
export function answerIn(working: string): string | null {
  const found = [...working.matchAll(new RegExp(ANSWER_PATTERN, 'g'))].at(-1)?.[1]
  return found === undefined ? null : String(Number(found.replaceAll(',', '')))
}

export interface Vote {
  readonly solver: string
  readonly answer: string | null
}

/** An aggregator's message names, as its model, the procedure that it ran: the vote, or `copy SOLVER`. */
export const MAJORITY = 'majority'

export function copying(solver: string): string {
  return `copy ${solver}`
}

export function isProcedure(name: string, votes: readonly Vote[]): boolean {
  return name === MAJORITY || votes.some(({ solver }) => name === copying(solver))
}

/** A tie goes to the solver that comes first. */
export function aggregate(procedure: string, votes: readonly Vote[]): string | null {
  if (procedure !== MAJORITY) return votes.find(({ solver }) => procedure === copying(solver))?.answer ?? null
  const answers = votes.map(({ answer }) => answer).filter((answer) => answer !== null)
  const counts = answers.map((answer) => answers.filter((other) => other === answer).length)
  return answers[counts.indexOf(Math.max(...counts))] ?? null
}
