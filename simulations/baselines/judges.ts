// The three ways in which Who&When has a language model name the step that decided a failure. The prompts are ours.
import type { Chat } from '../chat.js'
import type { Transcript } from '../transcript.js'

export interface Step {
  readonly agent: string
  readonly text: string
}

export interface Trace {
  /** What was to be done, and what went wrong. */
  readonly task: string
  readonly steps: readonly Step[]
}

/** Gives the place of the decisive step, or null for nobody. An answer that cannot be read also names nobody. */
export type Judge = (trace: Trace, chat: Chat) => Promise<number | null>

/** Longer steps lose their middle, so that a long trace fits a model's context. */
const STEP_CHARACTERS = 2_000
const SEED = 0

export const JUDGES = {
  'judge-all-at-once': allAtOnce,
  'judge-step-by-step': stepByStep,
  'judge-binary-search': binarySearch,
} as const satisfies Record<string, Judge>

export function traceOf(task: string, transcript: Transcript): Trace {
  const spoken = transcript.filter(({ kind }) => kind === 'command' || kind === 'report')
  const steps = spoken.map(({ principal, ms, kind, to, effect, payload }) => ({
    agent: principal,
    text: JSON.stringify({ ms, kind, to, effect, payload }),
  }))
  return { task, steps }
}

/** @param guidance what else the model is told before the question */
export async function allAtOnce(trace: Trace, chat: Chat, guidance = ''): Promise<number | null> {
  const question =
    'Which step was the decisive mistake? End with "Step: <number>", or with "Step: NONE" if nobody is at fault.'
  const reply = await chat.ask(`${show(trace, 0, trace.steps.length)}\n\n${guidance}${question}`, SEED)
  const step = Number(lastAnswer(reply, 'Step', String.raw`\d+|none`))
  return step < trace.steps.length ? step : null
}

async function stepByStep(trace: Trace, chat: Chat): Promise<number | null> {
  for (const step of trace.steps.keys()) {
    const question = `Is step ${step}, the last one shown, a mistake that decides the failure? It may be that nobody is at fault. End with "Answer: YES" or "Answer: NO".`
    const reply = await chat.ask(`${show(trace, 0, step + 1)}\n\n${question}`, SEED)
    if (lastAnswer(reply, 'Answer', 'yes|no') === 'yes') return step
  }
  return null
}

async function binarySearch(trace: Trace, chat: Chat): Promise<number | null> {
  let [from, to] = [0, trace.steps.length]
  while (to - from > 1) {
    const middle = Math.ceil((from + to) / 2)
    const question = `Is the decisive mistake before step ${middle}? End with "Half: FIRST" if so, "Half: SECOND" if it is at that step or later, or "Half: NONE" if nobody is at fault.`
    const half = lastAnswer(
      await chat.ask(`${show(trace, from, to)}\n\n${question}`, SEED),
      'Half',
      'first|second|none',
    )
    if (half === 'first') to = middle
    else if (half === 'second') from = middle
    else return null
  }
  return to > from ? from : null
}

function show({ task, steps }: Trace, from: number, to: number): string {
  const shown = steps.slice(from, to).map(({ agent, text }, i) => `Step ${from + i}, by ${agent}: ${shorten(text)}`)
  return `A system of several agents failed.\n\n${task}\n\n${shown.join('\n')}`
}

function shorten(text: string): string {
  if (text.length <= STEP_CHARACTERS) return text
  return `${text.slice(0, STEP_CHARACTERS / 2)} [...] ${text.slice(-STEP_CHARACTERS / 2)}`.toWellFormed()
}

// Models dress a label in Markdown, and may weigh several answers before the last.
function lastAnswer(reply: string, label: string, choices: string): string | undefined {
  const pattern = new RegExp(String.raw`${label}[*_ ]*:[*_"< ]*(${choices})\b`, 'gi')
  return [...reply.matchAll(pattern)].at(-1)?.[1]?.toLowerCase()
}
