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

export function buildProgram(): Command {
  const program = new Command('audita')
    .description('A co-signed record of what agents and robots did, and who is responsible when they cause harm.')
    .showHelpAfterError('(add --help for usage)')
    .exitOverride()
  // Trying it
  addDemoCommand(program)
  // Running a keeper
  addRunningCommands(program)
  addRegistryCommands(program)
  addStoreCommands(program)
  // Recording
  addRecordingCommands(program)
  // Auditing
  addAuditingCommands(program)
  addVerdictCommands(program)
  addReportCommand(program)
  addStackCommand(program)
  addSolveCommand(program)
  return program
}
