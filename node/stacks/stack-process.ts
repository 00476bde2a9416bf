// A child process that answers each line of JSON with one line of JSON.
import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process'
import { finished } from 'node:stream/promises'
import type { z } from 'zod'
import { fromUtf8 } from '../../protocol/encoding/bytes.js'
import { readSchema } from '../../protocol/encoding/schema.js'
import { isPlainObject } from '../../protocol/encoding/value.js'
import { InputError, messageOf } from '../../protocol/errors.js'
import { STACK_LIMITS } from './limits.js'

const NEWLINE = 0x0a

export class StackProcess {
  private readonly child: ChildProcessWithoutNullStreams
  private readonly lines: AsyncIterator<Uint8Array>
  /** How it ended, in words. */
  private readonly ended: Promise<string>
  private errors = ''
  private asked = 0

  constructor(
    private readonly words: readonly string[],
    private readonly answerSeconds: number,
  ) {
    const [program = '', ...args] = words
    // The stack has no use for the passphrase of the auditor's key.
    this.child = spawn(program, args, { env: { ...process.env, AUDITA_PASSPHRASE: undefined } })
    // A pipe breaks when the stack ends, which the next answer reports.
    this.child.stdin.on('error', () => {})
    this.child.stderr.setEncoding('utf8').on('data', (text: string) => {
      this.errors = (this.errors + text).slice(-STACK_LIMITS.quotedCharacters)
    })
    this.ended = new Promise((resolve) => {
      this.child.on('error', (error) => resolve(`could not be started (${messageOf(error)})`))
      this.child.on('exit', (status, signal) =>
        resolve(signal ? `was ended by ${signal}` : `ended with status ${status}`),
      )
    })
    this.lines = this.readLines()
  }

  /** Any failure ends the process: after one, no answer could be matched to its question. */
  async ask<Schema extends z.ZodType>(type: string, fields: object, schema: Schema): Promise<z.output<Schema>> {
    const id = ++this.asked
    this.child.stdin.write(`${JSON.stringify({ id, type, ...fields })}\n`)
    let timer: NodeJS.Timeout | undefined
    const late = new Promise<never>((_, reject) => {
      const mend = 'It must flush its output after each line; or raise --stack-timeout.'
      const fail = (): void =>
        reject(this.failure('hung', `did not answer ${type} in ${this.answerSeconds} s. ${mend}`))
      timer = setTimeout(fail, this.answerSeconds * 1_000)
    })
    try {
      return this.read(await Promise.race([this.nextLine(type), late]), id, type, schema)
    } catch (error) {
      this.child.kill('SIGKILL')
      await this.close()
      throw error
    } finally {
      clearTimeout(timer)
    }
  }

  async close(): Promise<void> {
    const { stdin, stdout, stderr } = this.child
    await this.end()
    // A process that the stack started may still hold the pipes open.
    for (const pipe of [stdin, stdout, stderr]) pipe.destroy()
  }

  private async end(): Promise<void> {
    this.child.stdin.end()
    const timer = setTimeout(() => this.child.kill('SIGKILL'), STACK_LIMITS.exitMs)
    await this.ended
    clearTimeout(timer)
  }

  private failure(kind: 'crashed' | 'hung' | 'nonsense' | 'refused', what: string): InputError {
    const said = this.errors.trim() ? `\nThe end of its standard error:\n${this.errors.trim()}` : ''
    return new InputError(`stack-${kind}`, `the stack \`${this.words.join(' ')}\` ${what}${said}`)
  }

  private async nextLine(type: string): Promise<Uint8Array> {
    const line = await this.lines.next()
    if (!line.done) return line.value
    // Its last words may still be in the pipe.
    const lastWords = finished(this.child.stderr, { signal: AbortSignal.timeout(STACK_LIMITS.exitMs) }).catch(() => {})
    await this.end()
    await lastWords
    const how = await this.ended
    throw this.failure('crashed', `${how} before it answered ${type}.`)
  }

  private read<Schema extends z.ZodType>(line: Uint8Array, id: number, type: string, schema: Schema): z.output<Schema> {
    const nonsense = (what: string): InputError => this.failure('nonsense', `answered ${type} with ${what}`)
    let answer: unknown
    try {
      answer = JSON.parse(fromUtf8(line, 'the line').replace(/^\ufeff/, ''))
    } catch {
      const start = JSON.stringify(Buffer.from(line.subarray(0, 80)).toString())
      throw nonsense(`a line that is not JSON: ${start}. Anything else that it prints must go to standard error.`)
    }
    if (!isPlainObject(answer)) throw nonsense('something other than an object.')
    const { id: echoed, error, ...fields } = answer
    if (echoed !== id) throw nonsense(`the wrong id. Each answer must repeat its request's, here ${id}.`)
    if (typeof error === 'string') {
      throw this.failure('refused', `refused ${type}: ${error.slice(0, STACK_LIMITS.quotedCharacters)}`)
    }
    try {
      return readSchema(schema, error == null ? fields : { ...fields, error }, 'a wrong field')
    } catch (problem) {
      throw nonsense(messageOf(problem))
    }
  }

  private async *readLines(): AsyncGenerator<Uint8Array> {
    let parts: Buffer[] = []
    let size = 0
    for await (let chunk of this.child.stdout as AsyncIterable<Buffer>) {
      for (let end = chunk.indexOf(NEWLINE); end >= 0; end = chunk.indexOf(NEWLINE)) {
        const line = Buffer.concat([...parts, chunk.subarray(0, end)])
        chunk = chunk.subarray(end + 1)
        parts = []
        size = 0
        if (line.some((byte) => byte > 0x20)) yield line
      }
      parts.push(chunk)
      size += chunk.length
      if (size > STACK_LIMITS.answerBytes) {
        throw this.failure('nonsense', `wrote a line longer than the limit of ${STACK_LIMITS.answerBytes} bytes.`)
      }
    }
  }
}
