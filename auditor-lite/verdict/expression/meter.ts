// Bounds an evaluation by counting steps, so that it stops at the same point on every machine. The library has no
// budget of its own, so an expression is rewritten to pay for each loop and each operand before it uses them:
//
//   inputs.all(m, m.state == x)   becomes   looped_(inputs, 5).all(m, (weighed_(m.state) == weighed_(x)))
import type { ASTNode, Environment } from '@marcbachmann/cel-js'
import { InputError, messageOf } from '../../../protocol/errors.js'
import { VERDICT_LIMITS } from '../limits.js'
import { compilePattern } from './functions.js'

const LOOPS = ['all', 'exists', 'exists_one', 'filter', 'map']
const PATTERNS = ['matches', 'captures']
const BANNED = ['timestamp', 'duration']
const CHARACTERS_PER_STEP = 16

// Evaluation is synchronous and never nested, so one counter serves.
let stepsLeft = 0
const weights = new WeakMap<object, number>()

export function withinBudget<T>(evaluate: () => T): T {
  stepsLeft = VERDICT_LIMITS.evaluationSteps
  const value = evaluate()
  // `a || b` forgives an error in `a`, but not this one.
  pay(0)
  return value
}

function pay(steps: number): void {
  stepsLeft -= steps
  if (stepsLeft < 0) throw new Error(`it took more than the limit of ${VERDICT_LIMITS.evaluationSteps} steps`)
}

export function addMeter(environment: Environment): Environment {
  const paying = <T>(value: T, steps: number): T => {
    pay(steps)
    return value
  }
  return environment
    .registerFunction('weighed_(dyn): dyn', (value) => paying(value, weightOf(value)))
    .registerFunction('against_(dyn, dyn): dyn', (value, other) => paying(value, weightOf(value) * weightOf(other)))
    .registerFunction('looped_(dyn, int): dyn', (items, body) => paying(items, itemsIn(items) * Number(body)))
    .registerFunction('reversed_(dyn): dyn', (items) => (Array.isArray(items) ? items.toReversed() : items))
    .registerFunction('matches_(dyn, dyn): bool', (text, pattern) => !search(text, pattern).next().done)
    .registerFunction('captures_(dyn, dyn): list<string>', (text, pattern) => [...search(text, pattern)])
}

/** Each match's first group, or the whole match if the pattern has none. */
function* search(text: unknown, pattern: unknown): Generator<string> {
  if (typeof text !== 'string' || typeof pattern !== 'string') throw new Error('a pattern is matched against text')
  const compiled = compilePattern(pattern)
  const matcher = compiled.matcher(text)
  for (let from = 0; ; from = matcher.end()) {
    pay(compiled.programSize() * weightOf(text.slice(from)))
    if (!matcher.find()) return
    yield matcher.group(Math.min(1, compiled.groupCount())) ?? ''
  }
}

function itemsIn(items: unknown): number {
  if (typeof items !== 'object' || items === null) return 0
  return items instanceof Map ? items.size : Array.isArray(items) ? items.length : Object.keys(items).length
}

function weightOf(value: unknown): number {
  if (typeof value === 'number' && !Number.isFinite(value)) throw new Error('a number is not finite')
  if (typeof value === 'string' || value instanceof Uint8Array) {
    return 1 + Math.floor(value.length / CHARACTERS_PER_STEP)
  }
  if (typeof value !== 'object' || value === null) return 1
  let weight = weights.get(value)
  if (weight === undefined) {
    weight = 1
    for (const item of value instanceof Map ? value.values() : Object.values(value)) weight += weightOf(item)
    weights.set(value, weight)
  }
  return weight
}

/** The expression with its payments written in, and the names that it reads. */
export function metered(root: ASTNode): { text: string; names: Set<string> } {
  const names = new Set<string>()
  let nodes = 0
  const weighed = (node: ASTNode): string => `weighed_(${write(node)})`

  function write(node: ASTNode): string {
    nodes += 1
    switch (node.op) {
      case 'value':
        return node.input.slice(node.start, node.end)
      case 'id':
        names.add(node.args)
        return node.args
      case '.':
      case '.?':
        return `${write(node.args[0])}${node.op}${node.args[1]}`
      case '[]':
      case '[?]':
        return `${write(node.args[0])}${node.op.slice(0, -1)}${weighed(node.args[1])}]`
      case 'list':
        return `[${node.args.map(write).join(', ')}]`
      case 'map':
        return `{${node.args.map(([key, value]) => `${weighed(key)}: ${write(value)}`).join(', ')}}`
      case '?:':
        return `(${write(node.args[0])} ? ${write(node.args[1])} : ${write(node.args[2])})`
      case '!_':
      case '-_':
        return `(${node.op[0]}${write(node.args)})`
      case '&&':
      case '||':
        return `(${write(node.args[0])} ${node.op} ${write(node.args[1])})`
      case 'call':
        return `${allowed(node.args[0])}(${node.args[1].map(node.args[0] === 'has' ? write : weighed).join(', ')})`
      case 'rcall':
        return writeMethod(allowed(node.args[0]), node.args[1], node.args[2])
      default:
        return `(${weighed(node.args[0])} ${node.op} ${weighed(node.args[1])})`
    }
  }

  function writeMethod(name: string, receiver: ASTNode, args: ASTNode[]): string {
    if (PATTERNS.includes(name)) return `${name}_(${write(receiver)}, ${write(checkPattern(args[0] as ASTNode))})`
    if (LOOPS.includes(name)) {
      const before = nodes
      const body = args.map(write).join(', ')
      const steps = nodes - before
      const items = `looped_(${write(receiver)}, ${steps})`
      // The order cannot change this answer, and what a duty looks for in a long frontier is mostly recent.
      return `${name === 'exists' ? `reversed_(${items})` : items}.${name}(${body})`
    }
    const isFree = ['bind', 'of', 'none', 'or', 'orValue', 'hasValue', 'value'].includes(name)
    if (isFree) return `${write(receiver)}.${name}(${args.map(write).join(', ')})`
    // A search or a join may cost the product of its operands.
    const paid = args.map((argument) => `against_(${write(argument)}, receiver_)`)
    return `cel.bind(receiver_, ${weighed(receiver)}, receiver_.${name}(${paid.join(', ')}))`
  }

  return { text: write(root), names }
}

function allowed(name: string): string {
  if (BANNED.includes(name)) throw new InputError('malformed', `${name}() is not offered; times are milliseconds`)
  return name
}

function checkPattern(node: ASTNode): ASTNode {
  try {
    if (node.op === 'value' && typeof node.args === 'string') compilePattern(node.args)
  } catch (error) {
    throw new InputError('malformed', messageOf(error))
  }
  return node
}
