// The facility's orders and reports in a reader's units. Whatever is not exactly of a known form is shown as it is.
import { z } from 'zod'
import type { Effect } from '../../../protocol/record/message.js'

const [name, amount] = [z.string().max(64), z.number()]
const metres = (millimetres: number): number => millimetres / 1_000

function phrase<T extends z.ZodRawShape>(shape: T, say: (state: z.infer<z.ZodObject<T>>) => string): z.ZodType<string> {
  return z.strictObject(shape).transform(say)
}

const orderSchema = z.union([
  phrase({ op: z.literal('set_speed'), speed: amount }, ({ speed }) => `run at ${metres(speed)} m/s`),
  phrase(
    { op: z.literal('move_to'), x: amount, y: amount },
    ({ x, y }) => `drive to the point (${metres(x).toFixed(1)}, ${metres(y).toFixed(1)})`,
  ),
  phrase({ op: z.literal('halt'), lock: z.boolean() }, ({ lock }) => (lock ? 'halt and lock out' : 'halt')),
  phrase({ op: z.literal('set_param'), name, value: amount }, (state) => `set its ${state.name} to ${state.value}`),
])

const event = z.literal
const eventSchema = z.union([
  phrase({ event: event('survey') }, () => 'the layout of the floor'),
  phrase({ event: event('entry'), target: name }, ({ target }) => `that a worker was in the path of ${target}`),
  phrase(
    { event: event('maintenance'), target: name },
    ({ target }) => `that a technician was approaching the cell of ${target}`,
  ),
  phrase({ event: event('in-cell'), target: name }, ({ target }) => `that a technician was in the cell of ${target}`),
  phrase({ event: event('alarm'), target: name }, ({ target }) => `that ${target} was set beyond its limits`),
  phrase(
    { event: event('roll'), unit: name, x: amount, y: amount, speed: amount },
    ({ unit, speed }) => `that the brake of ${unit} failed, and it rolled at ${metres(speed)} m/s`,
  ),
  phrase(
    { event: event('contact'), unit: name, separation: amount, speed: amount, joules: amount },
    ({ unit, separation, speed }) =>
      `that ${unit} came within ${metres(separation)} m of the worker at ${metres(speed)} m/s`,
  ),
  phrase(
    { event: event('spoiled'), unit: name, temperature: amount, excess: amount },
    ({ temperature }) => `that a batch was cured at ${temperature} degrees, and spoiled`,
  ),
])

/** What follows "ordered" or "reported". */
export function facilityWords(kind: string, { actuator, state }: Effect): string | undefined {
  const order = orderSchema.safeParse(state).data
  if (kind === 'command') return order && `${actuator} to ${order}`
  return order ? `that ${actuator} took the order to ${order}` : eventSchema.safeParse(state).data
}
