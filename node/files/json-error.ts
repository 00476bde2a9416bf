import { InputError, messageOf } from '../../protocol/errors.js'

/**
 * Names the line of a mistake in JSON.
 * @param firstLine of `text` in the file `what`
 */
export function jsonError(text: string, what: string, firstLine: number, fallback: unknown): InputError {
  let cause = messageOf(fallback)
  try {
    // Positions in the text as it was written.
    JSON.parse(text)
  } catch (error) {
    cause = messageOf(error)
  }
  const line = firstLine + text.slice(0, positionOf(cause, text)).split('\n').length - 1
  return new InputError('malformed', `${what}:${line}: not valid JSON: ${cause.replace(/\s+/g, ' ')}`)
}

/** V8 gives a position, or quotes the text around the mistake, or says that the text ended. */
function positionOf(cause: string, text: string): number {
  const position = /at position (\d+)/.exec(cause)?.[1]
  if (position !== undefined) return Number(position)
  const [, cut, excerpt] = /, (\.\.\.)?"(.*)"(?:\.\.\.)? is not valid JSON$/s.exec(cause) ?? []
  if (excerpt === undefined) return text.trimEnd().length
  return Math.max(text.indexOf(excerpt), 0) + (cut ? 10 : excerpt.length - excerpt.trimStart().length)
}
