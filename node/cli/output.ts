// Results go to standard output and progress to standard error, so that `--json` prints one document and no more.
import { terminalText } from '../../auditor-lite/report/terminal-text.js'

export const EXIT = { success: 0, finding: 1, badInput: 2, unreachable: 3 } as const

export interface JsonOption {
  readonly json?: boolean
}

/** `text` must pass what it takes from the record through `terminalText`. */
export function printResult(options: JsonOption, document: unknown, text: () => string): void {
  process.stdout.write(`${options.json ? formatJson(document) : text().trimEnd()}\n`)
}

export function progress(text: string): void {
  process.stderr.write(`${text.split('\n').map(terminalText).join('\n')}\n`)
}

/** JSON escapes C0 controls itself; the other characters that a terminal acts on get the same escapes here. */
export function formatJson(document: unknown): string {
  return JSON.stringify(document, null, 2).split('\n').map(terminalText).join('\n')
}
