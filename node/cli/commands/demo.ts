import { type Command, Option } from 'commander'
import { declare, JSON_OPTION, wholeNumber } from '../declare.js'

const SCENARIOS =
  'redundancy, inert-twin, preemption, omission, delegation, unexpected-startup, no-cause, trivial, ' +
  'conditioning, rigging, scapegoat or gsm8k'
const FAULTS = ['crash', 'equivocate', 'forge', 'delete']

export function addDemoCommand(program: Command): void {
  declare(
    program,
    'demo',
    'Start four keepers, seal an incident, audit it, and replay the verdict offline.',
    'demo --out demo',
    'demo --out demo --scenario omission --fault crash',
  )
    .option('--out <folder>', 'where to leave the log, the bundle and the verdict', 'out/demo')
    .option('--scenario <name>', SCENARIOS, 'redundancy')
    .addOption(new Option('--fault <kind>', 'make a keeper fail or lie').choices(FAULTS))
    .option('--data <file>', 'for gsm8k: recorded model solutions, as JSON Lines')
    .option('--seed <number>', 'varies the geometry, timing and speeds, or the problem', wholeNumber, 0)
    .option(...JSON_OPTION)
    .action(async (options) => (await import('../../demo/demo.js')).runDemo(options))
}
