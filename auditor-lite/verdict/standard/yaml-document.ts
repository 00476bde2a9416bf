// Reads a YAML file against a schema, and finds the line of each mistake.
import { type Document, isMap, isNode, isScalar, LineCounter, parseDocument } from 'yaml'
import type { z } from 'zod'
import { InputError, messageOf } from '../../../protocol/errors.js'

export interface Mistake {
  readonly line: number
  readonly message: string
}

type Path = readonly PropertyKey[]

export interface CheckedDocument<T> {
  /** Undefined if there are mistakes. */
  readonly value: T | undefined
  readonly mistakes: readonly Mistake[]
  lineOf(path: Path): number
}

export function checkDocument<T>(text: string, schema: z.ZodType<T>): CheckedDocument<T> {
  const lines = new LineCounter()
  const document = parseDocument(text, { lineCounter: lines, prettyErrors: false, schema: 'core', logLevel: 'error' })
  const lineAt = (offset: number): number => Math.max(1, lines.linePos(offset).line)
  const lineOf = (path: Path): number => lineAt(offsetOf(document, path))
  const refused = (mistakes: Mistake[]): CheckedDocument<T> => ({ value: undefined, mistakes, lineOf })

  // A warning is a tag that YAML drops, as in `require: !done`, which would silently lose its meaning.
  const [fault] = [...document.errors, ...document.warnings]
  if (fault) {
    const line = lineAt(fault.pos[0])
    return refused([{ line, message: yamlMessage(fault, text.split('\n')[line - 1] ?? '') }])
  }
  if (!isMap(document.contents)) {
    return refused([{ line: 1, message: document.contents ? 'it must be a list of `key: value`' : 'it is empty' }])
  }
  let content: unknown
  try {
    content = document.toJS()
  } catch (error) {
    return refused([{ line: 1, message: `not valid YAML: ${messageOf(error)}` }])
  }
  const result = schema.safeParse(content, { error: requiredError })
  if (result.success) return { value: result.data, mistakes: [], lineOf }
  const mistakes = result.error.issues.flatMap(placed).map(({ path, message }) => ({
    line: lineOf(path),
    message: path.length > 0 ? `${nameOf(path)}: ${message}` : message,
  }))
  return refused(mistakes.sort((a, b) => a.line - b.line))
}

/** Refuses a document with mistakes, naming each by its line. */
export function readDocument<T>(
  text: string,
  file: string,
  schema: z.ZodType<T>,
): { value: T; placeOf: (...path: string[]) => string } {
  const { value, mistakes, lineOf } = checkDocument(text, schema)
  if (value === undefined) throw new InputError('malformed', formatMistakes(file, mistakes))
  return { value, placeOf: (...path) => `${file}:${lineOf(path)}` }
}

export function formatMistakes(file: string, mistakes: readonly Mistake[]): string {
  return mistakes.map(({ line, message }) => `${file}:${line}: ${message}`).join('\n')
}

export function requiredError({ input }: { input?: unknown }): string | undefined {
  return input === undefined ? 'is required' : undefined
}

function yamlMessage({ code, message }: { code: string; message: string }, line: string): string {
  if (line.includes('\u00a0')) return 'not valid YAML: the line has a no-break space; put a plain space in its place'
  if (code === 'MULTIPLE_DOCS') return 'the file holds more than one YAML document; keep one'
  const isQuotable = /TAG|BLOCK_AS_IMPLICIT_KEY|UNEXPECTED_TOKEN/.test(code)
  const mend = isQuotable ? '. Quote a value that begins with ! or a quotation mark, or that holds ": ".' : ''
  return `not valid YAML: ${message}${mend}`
}

function placed(issue: z.core.$ZodIssue): { path: Path; message: string }[] {
  if (issue.code !== 'unrecognized_keys') return [issue]
  return issue.keys.map((key) => ({ path: [...issue.path, key], message: 'is not a field here; check its spelling' }))
}

function nameOf(path: Path): string {
  return path
    .map((step) => (typeof step === 'number' ? `[${step}]` : `.${String(step)}`))
    .join('')
    .slice(1)
}

/** Where the deepest part of the path that exists begins: at its key, if it has one. */
function offsetOf(document: Document, path: Path): number {
  if (path.length === 0) return 0
  const parent = document.getIn(path.slice(0, -1), true)
  const node = isMap(parent)
    ? parent.items.find(({ key }) => isScalar(key) && key.value === path.at(-1))?.key
    : document.getIn(path, true)
  return isNode(node) && node.range ? node.range[0] : offsetOf(document, path.slice(0, -1))
}
