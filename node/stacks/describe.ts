// `audita stack`: what the keepers must register for a stack.
import { terminalText } from '../../auditor-lite/report/terminal-text.js'
import { InputError } from '../../protocol/errors.js'
import { type JsonOption, printResult } from '../cli/output.js'
import { readCaseFile } from '../verdict/reading.js'
import { chooseStack, type StackOptions } from './choose.js'

export async function describeStack(
  builtIn: string | undefined,
  options: StackOptions & JsonOption & { readonly case?: string },
): Promise<void> {
  if (builtIn !== undefined && (options.case ?? options.stackCommand ?? options.stackEquations) !== undefined) {
    throw new InputError('usage', "a built-in stack's name goes alone, without --case or another stack")
  }
  const incident = options.case === undefined ? undefined : await readCaseFile(options.case)
  const stack = await chooseStack(options, builtIn === undefined ? incident?.stack : { name: builtIn })
  if (!stack) {
    const ways = "a built-in stack's name, --stack-command, --stack-equations, or a case that names a stack"
    throw new InputError('usage', `say which stack: give ${ways}`)
  }
  const { name, kind, digest } = stack
  printResult(
    options,
    { name, kind, digest },
    () => `name    ${terminalText(name)}\nkind    ${kind}\ndigest  ${digest}`,
  )
}
