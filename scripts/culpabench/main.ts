// npm run culpabench -- [--draws N] [--seed N...] [--data FOLDER] [--json]
import { runCommand } from '../../node/cli/run.js'
import { culpabenchCommand } from './command.js'

await runCommand(culpabenchCommand())
