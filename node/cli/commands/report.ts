import { type Command, Option } from 'commander'
import { addStackOptions } from '../../stacks/choose.js'
import { declare, JSON_OPTION } from '../declare.js'

export function addReportCommand(program: Command): void {
  const format = new Option('--format <format>', "by default as --out's name ends; html if it has no ending")
  const report = declare(
    program,
    'report',
    "Recompute a bundle's verdict, and write it up for people.",
    'report incident.audita --network network.json',
    'report incident.audita --network network.json --out findings.csv',
  )
    .argument('<bundle>', 'the file that `audita audit --bundle` wrote, or an earlier report.html')
    .option('--network <file>', "your own copy of the founding file; without it, the bundle's is taken on trust")
    .option('--out <file>', 'where to write, or - for standard output (default: report.html, .md or .csv)')
    .addOption(format.choices(['html', 'markdown', 'csv']))
    .option(...JSON_OPTION)
  addStackOptions(report)
  report.action(async (file, options) => (await import('../../report/report.js')).reportCommand(file, options))
}
