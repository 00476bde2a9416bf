// What we add to CEL's own operators and functions.
import type { Environment } from '@marcbachmann/cel-js'
import { RE2JS } from 're2js'
import { VERDICT_LIMITS } from '../limits.js'

const ARITHMETIC: Readonly<Record<string, (a: number, b: number) => number>> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a % b,
}
const CACHED_PATTERNS = 256
const patterns = new Map<string, RE2JS>()

export function addFunctions(environment: Environment): Environment {
  for (const [operator, apply] of Object.entries(ARITHMETIC)) {
    const mixed = (a: number | bigint, b: number | bigint): number => apply(Number(a), Number(b))
    environment.registerOperator(`int ${operator} double: double`, mixed)
    environment.registerOperator(`double ${operator} int: double`, mixed)
    if (operator === '%') environment.registerOperator('double % double: double', mixed)
  }
  return (
    environment
      .registerFunction('abs(dyn): double', (value) => Math.abs(numberOf(value)))
      .registerFunction('min(list<dyn>): double', (list) => fold(list, Math.min))
      .registerFunction('max(list<dyn>): double', (list) => fold(list, Math.max))
      .registerFunction('sum(list<dyn>): double', (list) => fold([0, ...list], (a, b) => a + b))
      .registerFunction('modes(list<dyn>): list<dyn>', modesOf)
      .registerFunction('lastOfEach(list<dyn>): list<dyn>', lastOfEach)
      .registerFunction('plain(dyn): string', plainOf)
      // Only its type is used: the meter puts a paid search in its place.
      .registerFunction('string.captures(string): list<string>', () => [])
  )
}

/** RE2, as CEL specifies: its time is linear in the text, whatever the pattern. */
export function compilePattern(pattern: string): RE2JS {
  if (pattern.length > VERDICT_LIMITS.patternCharacters) {
    throw new Error(`the pattern is longer than the limit of ${VERDICT_LIMITS.patternCharacters} characters`)
  }
  if (patterns.size > CACHED_PATTERNS) patterns.clear()
  const compiled = patterns.get(pattern) ?? RE2JS.compile(pattern)
  patterns.set(pattern, compiled)
  return compiled
}

function numberOf(value: unknown): number {
  if (typeof value !== 'number' && typeof value !== 'bigint') throw new Error('a number is needed')
  return Number(value)
}

function fold(list: unknown[], step: (a: number, b: number) => number): number {
  if (list.length === 0) throw new Error('the list is empty')
  return list.map(numberOf).reduce((a, b) => step(a, b))
}

/** The most frequent values: more than one in a tie. */
function modesOf(list: unknown[]): unknown[] {
  const counts = new Map<unknown, number>()
  for (const item of list) {
    if (typeof item === 'object' && item !== null) throw new Error('modes() counts only numbers, text and booleans')
    const value = typeof item === 'bigint' ? Number(item) : item
    counts.set(value, (counts.get(value) ?? 0) + 1)
  }
  const most = [...counts.values()].reduce((a, b) => Math.max(a, b), 0)
  return [...counts].filter(([, count]) => count === most).map(([value]) => value)
}

/** Each principal's last message, in the order in which the principals first appear. */
function lastOfEach(messages: unknown[]): unknown[] {
  const last = new Map<unknown, unknown>()
  for (const message of messages) {
    if (!(message instanceof Map) || !message.has('principal')) throw new Error('lastOfEach() takes messages')
    last.set(message.get('principal'), message)
  }
  return [...last.values()]
}

/** One spelling for an answer: 1200, "1200.0" and " 1,200" all give "1200". */
function plainOf(value: unknown): string {
  if (typeof value === 'object' && value !== null) throw new Error('plain() takes a number, text or a boolean')
  const text = String(value).trim()
  return /^-?(\d+|\d{1,3}(,\d{3})+)(\.\d+)?$/.test(text) ? String(Number(text.replaceAll(',', ''))) : text
}
