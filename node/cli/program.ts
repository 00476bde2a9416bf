// Each module in commands/ only declares its commands, and imports their work when one runs:
// `audita --help` must not load libp2p.
import { Command } from 'commander'
import { addAuditingCommands } from './commands/auditing.js'
import { addDemoCommand } from './commands/demo.js'
import { addRecordingCommands } from './commands/recording.js'
import { addRegistryCommands } from './commands/registry.js'
import { addReportCommand } from './commands/report.js'
import { addRunningCommands } from './commands/running.js'
import { addSolveCommand } from './commands/solve.js'
import { addStackCommand } from './commands/stack.js'
import { addStoreCommands } from './commands/store.js'
import { addVerdictCommands } from './commands/verdict.js'

/** A test holds this equal to the package's. */
const VERSION = '0.1.0'

const GROUPS = {
  'Try it:': [addDemoCommand],
  'Found a network and run a keeper:': [addRunningCommands, addRegistryCommands, addStoreCommands],
  'Record agents:': [addRecordingCommands],
  'Check the record:': [addAuditingCommands],
  'Judge an incident, or check a verdict:': [addVerdictCommands, addReportCommand, addStackCommand, addSolveCommand],
}

export function buildProgram(): Command {
  const program = new Command('audita')
    .description('A co-signed record of what agents and robots did, and who is responsible when they cause harm.')
    .version(VERSION, '--version', 'print the version')
    .showHelpAfterError('Add --help for the commands. To check a bundle or a report, run: audita replay FILE')
    .exitOverride()
  for (const [heading, adders] of Object.entries(GROUPS)) {
    program.commandsGroup(heading)
    for (const add of adders) add(program)
  }
  return program.commandsGroup('Help:').helpCommand('help [command]', "Show a command's options and examples.")
}
