// The JSON Lines that `audita send` reads, one message to a line:
//
//   {"label": "plan", "to": "vendor-a/agv-2", "payload": {"goal": "dock 4"}}
//   {"cites": ["plan"], "effect": {"actuator": "agv-2", "state": {"speed": 1.2}}}
import { z } from 'zod'
import { isHex32 } from '../../protocol/encoding/bytes.js'
import { readSchema } from '../../protocol/encoding/schema.js'
import { isPlainObject } from '../../protocol/encoding/value.js'
import { InputError } from '../../protocol/errors.js'
import { LIMITS } from '../../protocol/limits.js'
import { labelSchema, listOf, outgoingShape } from '../api/outgoing-schema.js'
import { CLIENT_LIMITS } from '../client/limits.js'
import type { Outgoing } from '../client/sending/outgoing.js'
import { numberedLines } from '../files/text.js'
import { parseWholeJson, refuseLong } from '../files/whole-json.js'

export const MANDATE = 'mandate'

const shape = {
  label: labelSchema
    .refine((label) => label !== MANDATE && !isHex32(label), 'must not be "mandate" or a message id')
    .optional(),
  cites: listOf(
    z.string('must be the label of an earlier line, a message id or "mandate"'),
    LIMITS.citations,
  ).optional(),
  ...outgoingShape,
}
const lineSchema = z.strictObject(shape)

export interface Line {
  /** The file and the line's number, for an error. */
  readonly place: string
  readonly number: number
  readonly label: string | undefined
  /** Each an earlier line's label, a message's id, or `mandate`. */
  readonly cites: readonly string[]
  readonly message: Omit<Outgoing, 'cites'>
}

export function readLines(text: string, file: string): Line[] {
  const numbered = numberedLines(text)
  if (numbered.length > CLIENT_LIMITS.sendLines) {
    throw new InputError('too-large', `${file} has more than ${CLIENT_LIMITS.sendLines} lines. Split it.`)
  }
  const labels = new Map<string, number>()
  return numbered.map(({ number, text: json }) => {
    const place = `${file}:${number}`
    const {
      label,
      cites = [],
      ...message
    } = readSchema(lineSchema, fieldsOf(parseWholeJson(json, file, refuseLong(place), number), place), place)
    const unknown = cites.find((cited): boolean => cited !== MANDATE && !isHex32(cited) && !labels.has(cited))
    if (unknown !== undefined)
      throw refused(place, `it cites ${JSON.stringify(unknown.slice(0, 80))}, and no earlier line has that label`)
    if (label !== undefined) {
      if (labels.has(label))
        throw refused(place, `line ${labels.get(label)} has the label ${JSON.stringify(label)} already`)
      labels.set(label, number)
    }
    return { place, number, label, cites, message }
  })
}

function fieldsOf(line: unknown, place: string): unknown {
  if (!isPlainObject(line)) throw refused(place, 'each line must be one JSON object, such as {"payload": "hello"}')
  const stray = Object.keys(line).find((field) => !Object.hasOwn(shape, field))
  if (stray === undefined) return line
  const mend = `A line takes ${Object.keys(shape).join(', ')}; your own data goes in payload.`
  throw refused(place, `${JSON.stringify(stray.slice(0, 80))} is not a field of a message. ${mend}`)
}

function refused(place: string, reason: string): InputError {
  return new InputError('malformed', `${place}: ${reason}`)
}
