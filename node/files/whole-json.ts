// JSON.parse rounds an integer beyond 2^53, as a time in nanoseconds is, and says nothing.
import { InputError } from '../../protocol/errors.js'
import { jsonError } from './json-error.js'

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
    throw jsonError(text, what, firstLine, error)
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
