// Which stack an audit runs. A case or a bundle can name a built-in stack and give it data; a program runs only when
// the auditor's own command line names it.
import { type Command, InvalidArgumentError, Option } from 'commander'
import type { ReplayStack } from '../../auditor-lite/replay/stack/stack.js'
import type { Value } from '../../protocol/encoding/value.js'
import { InputError } from '../../protocol/errors.js'
import { seconds } from '../cli/declare.js'
import { STACK_LIMITS } from './limits.js'

export interface StackOptions {
  /** False under --no-stack. */
  readonly stack?: boolean
  readonly stackCommand?: readonly string[]
  readonly stackEquations?: string
  readonly stackTimeout?: number
}

export interface NamedStack {
  readonly name: string
  readonly parameters?: Value
}

export function addStackOptions(command: Command): Command {
  const timeout = `how long that program may take over one answer (default: ${STACK_LIMITS.answerSeconds})`
  return command
    .option('--stack-command <command>', 'replay with this program, such as "python3 stack.py"', readCommand)
    .option('--stack-timeout <seconds>', timeout, seconds)
    .addOption(new Option('--stack-equations <file>', 'replay with this equations file').conflicts('stackCommand'))
}

export async function chooseStack(options: StackOptions, named?: NamedStack): Promise<ReplayStack | null> {
  const { stackCommand, stackEquations, stackTimeout } = options
  const parameters = named?.parameters ?? null
  if (stackCommand) {
    const { processStack } = await import('./process-stack.js')
    return processStack(stackCommand, { parameters, answerSeconds: stackTimeout })
  }
  if (stackEquations !== undefined) {
    const { readJsonFile } = await import('../files/text.js')
    const { equationsStack } = await import('../../auditor-lite/replay/stack/equations-stack.js')
    return equationsStack(await readJsonFile(stackEquations, STACK_LIMITS.equationsBytes), stackEquations)
  }
  if (options.stack === false || !named) return null
  const { BUILT_IN_STACKS } = await import('../cli/built-in-stacks.js')
  const build = BUILT_IN_STACKS.get(named.name)
  if (build) return build(parameters)
  throw new InputError(
    'unknown-stack',
    `the stack ${JSON.stringify(named.name)} is not one of those built in (${[...BUILT_IN_STACKS.keys()].join(', ')}). ` +
      'If you trust a program that implements it, name that with --stack-command.',
  )
}

/** Splits at spaces outside quotes. No shell is involved, so nothing is expanded. */
function readCommand(text: string): string[] {
  const word = /(?:"[^"]*"|'[^']*'|[^\s"'])+/g
  if (text.replace(word, '').trim() !== '') throw new InvalidArgumentError('A quote is not closed.')
  const words = (text.match(word) ?? []).map((each) => each.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'))
  if (!words[0]) throw new InvalidArgumentError('It names no program.')
  return words
}
