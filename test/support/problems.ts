// Problems of our own making, in the shape of GSM8K's model solutions.
import { numberedLines } from '../../node/files/text.js'

/** The right answer is 12. */
export function problemLine(...answers: (number | null)[]) {
  const solutions = answers.map((answer, i) => [
    `model-${i}`,
    { solution: answer === null ? '3 boxes of 4 make' : `3 boxes of 4 make ${answer}\nA: ${answer}` },
  ])
  const question = 'How many bolts are in 3 boxes of 4?'
  return JSON.stringify({ question, ground_truth: '3 * 4 = 12\nA: 12', ...Object.fromEntries(solutions) })
}

export function dataFile(...lines: string[]) {
  return { name: 'solutions.jsonl', lines: numberedLines(lines.join('\n')) }
}
