// JSON.parse rounds an integer beyond 2^53, as a time in nanoseconds is, and says nothing.
import { InputError, messageOf } from '../../protocol/errors.js'

/** A string, so that digits inside one are passed over, or an integer that may be too long. */
const STRING_OR_LONG_INTEGER = /"[^"\\]*(?:\\.?[^"\\]*)*"?|(?<![\d.eE+-])-?\d{16,}(?:\.0+)?(?![\d.eE])/gs

/**
 * @param onLong gives the text that stands for such an integer, or throws
 * @param firstLine of `text` in the file `what`
 */
export function parseWholeJson(text: string, what: string, onLong: (digits: string) => string, firstLine = 1): unknown {
  try {
    const isExact = (token: string): boolean => token.startsWith('"') || Number.isSafeInteger(Number(token))
    return JSON.parse(
      text.replace(STRING_OR_LONG_INTEGER, (token) =>
        isExact(token) ? token : JSON.stringify(onLong(token.replace(/\.0+$/, ''))),
      ),
    )
  } catch (error) {
    if (error instanceof InputError) throw error
    throw syntaxError(text, what, firstLine, error)
  }
}

/** For `parseWholeJson`, where a number must not turn into text unasked. */
export function refuseLong(place: string): (digits: string) => never {
  return (digits) => {
    throw new InputError(
      'malformed',
      `${place}: ${digits.slice(0, 40)} is too large to keep exactly. Put it in quotes.`,
    )
  }
}

function syntaxError(text: string, what: string, firstLine: number, fallback: unknown): InputError {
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
