// Questions to whoever sits at the terminal.
import { createInterface } from 'node:readline/promises'
import { Writable } from 'node:stream'
import { InputError } from '../../protocol/errors.js'

/** Gives nothing when there is no terminal to ask at. */
export function ask(question: string): Promise<string | undefined> {
  return readAnswer(question, process.stderr)
}

export async function askHidden(question: string): Promise<string | undefined> {
  if (!process.stdin.isTTY) return undefined
  // The prompt follows the switch to raw mode, so that a fast typist's first letters are not echoed.
  const answer = readAnswer('', new Writable({ write: (_chunk, _encoding, done) => done() }))
  process.stderr.write(question)
  return answer.finally(() => process.stderr.write('\n'))
}

async function readAnswer(question: string, output: Writable): Promise<string | undefined> {
  if (!process.stdin.isTTY) return undefined
  const terminal = createInterface({ input: process.stdin, output, terminal: true })
  // Ctrl-C and Ctrl-D close the terminal and leave the question open.
  const closed = new Promise<never>((_resolve, reject) => {
    terminal.once('close', () => reject(new InputError('cancelled', 'cancelled; nothing was changed')))
  })
  try {
    return await Promise.race([terminal.question(question), closed])
  } finally {
    terminal.close()
  }
}
