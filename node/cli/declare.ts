// How a command is declared, and the options and kinds of value that several share.
import { type Command, InvalidArgumentError } from 'commander'

export const JSON_OPTION = ['--json', 'print one JSON document'] as const
export const NETWORK_OPTION = ['--network <file>', 'the founding file'] as const
const LONGEST_SECONDS = 86_400

/** @param usage the command's name with its arguments */
export function declare(parent: Command, usage: string, description: string, ...examples: string[]): Command {
  const lines = examples.map((example) => `\n  audita ${example}`).join('')
  return parent
    .command(usage)
    .description(description)
    .addHelpText('after', `\nExample:${lines}`)
    .showHelpAfterError(`Add --help for the options. For example:${lines}`)
}

export function reachingKeepers(command: Command): Command {
  return command
    .requiredOption(...NETWORK_OPTION)
    .option('--keeper <name=url>', 'a keeper that is no longer where the founding file says', repeated)
    .option(...JSON_OPTION)
}

export function repeated(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value]
}

export function commaList(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, ...text.split(',').flatMap((item) => item.trim() || [])]
}

export function wholeNumber(text: string): number {
  if (!/^\d{1,9}$/.test(text)) throw new InvalidArgumentError('It must be a whole number.')
  return Number(text)
}

export function seconds(text: string): number {
  if (/^\d+(\.\d+)?$/.test(text) && Number(text) <= LONGEST_SECONDS) return Number(text)
  throw new InvalidArgumentError(`It must be a number of seconds, up to ${LONGEST_SECONDS}.`)
}
