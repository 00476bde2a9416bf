import type { Command } from 'commander'
import { CAUSAL_LIMITS } from '../../../auditor-lite/causal/limits.js'
import { declare, JSON_OPTION, repeated, wholeNumber } from '../declare.js'

export function addSolveCommand(program: Command): void {
  declare(
    program,
    'solve <model>',
    'Grade every variable of a causal model, with a cause and a witness for each.',
    'solve model.json',
    'solve model.json --groups principals.json --json',
  )
    .option('--groups <file>', 'also grade sets of variables, from a file such as {"vendor-a": ["a1", "a2"]}')
    .option('--variable <name>', 'show only this variable; may be repeated', repeated)
    .option('--ness', 'on a monotone model, also show a sufficient set in which the variable is necessary')
    .option('--budget <steps>', 'the steps after which the search settles for bounds', wholeNumber, CAUSAL_LIMITS.steps)
    .option(...JSON_OPTION)
    .action(async (model, options) => (await import('../../solve/solve.js')).solve(model, options))
}
