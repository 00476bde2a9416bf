import type { Command } from 'commander'
import { addStackOptions } from '../../stacks/choose.js'
import { declare, JSON_OPTION } from '../declare.js'

export function addStackCommand(program: Command): void {
  const stack = declare(
    program,
    'stack [built-in]',
    "Show a replay stack's name and digest, for the keepers to register.",
    'stack facility',
    'stack --stack-command "python3 oven_stack.py"',
    'stack --stack-equations oven.json',
  )
    .option('--case <file>', 'take the stack and its parameters from this case')
    .option(...JSON_OPTION)
  addStackOptions(stack).action(async (name, options) => {
    await (await import('../../stacks/describe.js')).describeStack(name, options)
  })
}
