import { type Command, Option } from 'commander'
import { addStackOptions } from '../../stacks/choose.js'
import { declare, JSON_OPTION, NETWORK_OPTION } from '../declare.js'

const SOURCES = "keepers' or static logs' URLs, folders or bundles"
const FROM_OPTION = ['--from <sources...>', `${SOURCES} (default: the founding file's keepers)`] as const
const KEY_OPTION = ['--key <file>', "a reader's key, for a private network or encrypted payloads"] as const

export function addVerdictCommands(program: Command): void {
  const audit = declare(
    program,
    'audit',
    'Find who caused an outcome, and who breached a duty.',
    'audit case.yaml --network network.json --bundle incident.audita',
    'audit case.yaml --network network.json --from log/ --standard stricter.yaml',
  )
    .argument('<case>', 'a YAML file that names the outcome and the stack; see docs/standards.md')
    .requiredOption(...NETWORK_OPTION)
    .option(...FROM_OPTION)
    .option('--standard <file>', 'show, as provisional findings, what another standard would give')
    .option('--bundle <file>', 'also write the verdict with its evidence, for `audita replay`')
    .option(...KEY_OPTION)
    .option(...JSON_OPTION)
  const noStack = new Option('--no-stack', 'replay nothing; every finding is then provisional')
  addStackOptions(audit).addOption(noStack.conflicts(['stackCommand', 'stackEquations']))
  audit.action(async (file, options) => {
    process.exitCode = await (await import('../../verdict/audit.js')).auditCase(file, options)
  })

  const replay = declare(
    program,
    'replay',
    "Recompute a bundle's verdict offline, and say what differs.",
    'replay incident.audita --network network.json',
    'replay incident.audita --network network.json --from https://keeper.insurer.example',
  )
    .argument('<bundle>', 'the file that `audita audit --bundle` wrote, or its report.html')
    .option('--network <file>', "your own copy of the founding file; without it, the bundle's is taken on trust")
    .option('--from <sources...>', `also ask these for what the bundle leaves out: ${SOURCES}`)
    .option(...KEY_OPTION)
    .option(...JSON_OPTION)
  addStackOptions(replay)
  replay.action(async (file, options) => {
    process.exitCode = await (await import('../../verdict/replay.js')).replayFile(file, options)
  })

  addStandardCommands(
    declare(program, 'standard', 'Write and check standards of duties.', 'standard check standard.yaml'),
  )
}

function addStandardCommands(standard: Command): void {
  const work = (): Promise<typeof import('../../verdict/standard.js')> => import('../../verdict/standard.js')
  declare(
    standard,
    'check <file>',
    'Find mistakes by line, and show each duty written out.',
    'standard check standard.yaml',
    'standard check standard.yaml --network network.json',
  )
    .option('--network <file>', 'also warn of names that match nobody in the registry of this network')
    .option(...FROM_OPTION)
    .option(...KEY_OPTION)
    .option(...JSON_OPTION)
    .action(async (file, options) => {
      process.exitCode = await (await work()).checkFile(file, options)
    })
  declare(standard, 'duties', 'List the ready duties, each with an example.', 'standard duties')
    .option(...JSON_OPTION)
    .action(async (options) => (await work()).listDuties(options))
  declare(
    standard,
    'show',
    'Print the standard that is now in force.',
    'standard show --network network.json > standard.yaml',
  )
    .requiredOption(...NETWORK_OPTION)
    .option(...FROM_OPTION)
    .option(...KEY_OPTION)
    .option(...JSON_OPTION)
    .action(async (options) => (await work()).showInForce(options))
}
