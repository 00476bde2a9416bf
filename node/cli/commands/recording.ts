import { type Command, InvalidArgumentError, Option } from 'commander'

const LONGEST_SECONDS = 86_400

export function addRecordingCommands(program: Command): void {
  const send = program
    .command('send')
    .description('Sign messages from JSON Lines and put them on the record.')
    .argument('[file]', 'one JSON object to a line; - is standard input', '-')
  waiting(signing(send))
    .addHelpText('after', SEND_HELP)
    .action(async (file, options) => {
      process.exitCode = await (await import('../../send/send.js')).send(file, options)
    })
}

function signing(command: Command, { required = true } = {}): Command {
  return command
    .addOption(new Option('--network <file>', 'the founding file').makeOptionMandatory(required))
    .addOption(new Option('--key <file>', "the signer's key file").makeOptionMandatory(required))
    .option('--outbox <folder>', 'where messages wait until they are sealed (default: the key file with .outbox added)')
    .option('--keeper <name>', 'talk only to this keeper, or to NAME=URL; may be repeated', collect)
    .option('--json', 'print one JSON document')
}

function waiting(command: Command): Command {
  return command
    .addOption(new Option('--wait <stage>', 'what to wait for').choices(['accepted', 'sealed']).default('sealed'))
    .option('--timeout <seconds>', 'give up after this long without progress', seconds, 30)
}

function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value]
}

function seconds(text: string): number {
  if (/^\d+(\.\d+)?$/.test(text) && Number(text) <= LONGEST_SECONDS) return Number(text)
  throw new InvalidArgumentError(`It must be a number of seconds, up to ${LONGEST_SECONDS}.`)
}

const SEND_HELP = `
A line takes kind (command, report, receipt, heartbeat), to, payload, effect, cites, needs, readers, time, model
and seed, all optional. Give a line a label, and later lines can cite it. A command that cites nothing cites
its author's mandate. The whole file is checked before any of it is signed.

Example:
  $ cat messages.jsonl
  {"label": "plan", "to": "vendor-a/agv-2", "payload": {"goal": "dock 4"}}
  {"cites": ["plan"], "effect": {"actuator": "agv-2", "state": {"speed": 1.2}}}
  $ audita send messages.jsonl --network net/network.json --key net/keys/operator/planner.key`
