import { Argument, type Command, Option } from 'commander'
import { declare, JSON_OPTION, NETWORK_OPTION, repeated, seconds } from '../declare.js'
import { printResult } from '../output.js'

const KEYS = '--network net/network.json --key net/keys/operator'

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

  signing(
    declare(
      program,
      'agent',
      'Sign for a local program in any language, over a JSON API.',
      `agent ${KEYS}/planner.key`,
    ),
  )
    .option('--listen <address>', 'a port on loopback; 0 takes a free one', '0')
    .action(async (options) => (await import('../../agent/run.js')).runAgent(options))

  const examples = ['import traces.json --dry-run', `import traces.json ${KEYS}/bridge.key`]
  const importing = declare(
    program,
    'import <files...>',
    'Record saved agent traces: OTLP, Tempo, Jaeger, flat spans or Who&When.',
    ...examples,
  )
  waiting(attesting(signing(importing, { required: false })))
    .option('--dry-run', 'show what would be recorded; needs no network and no key')
    .action(async (files, options) => {
      process.exitCode = await (await import('../../bridges/traces/import.js')).importTraces(files, options)
    })

  addBridges(
    declare(
      program,
      'bridge',
      'Record live traffic of systems that do not sign for themselves.',
      `bridge otlp ${KEYS}/bridge.key`,
    ),
  )

  declare(
    program,
    'openapi',
    'Print the OpenAPI description of a keeper or of the sidecar.',
    'openapi agent > agent.json',
  )
    .addArgument(new Argument('<server>').choices(['keeper', 'agent']))
    .option(...JSON_OPTION)
    .action(async (server) =>
      printResult({ json: true }, (await import('../../api/openapi.js')).openApiOf(server), String),
    )
}

function addBridges(bridge: Command): void {
  const otlp = declare(
    bridge,
    'otlp',
    'Record agent, model and tool spans sent by OTLP over HTTP.',
    `bridge otlp ${KEYS}/bridge.key`,
  )
  attesting(signing(otlp))
    .option('--listen <address>', 'a port, or an address and a port; beyond loopback, set AUDITA_OTLP_TOKEN', '4318')
    .option('--settle <seconds>', 'record a whole trace once it has been quiet this long', seconds, 10)
    .option('--patience <seconds>', 'record a trace that lacks a parent once it has been quiet this long', seconds, 600)
    .action(async (options) => (await import('../../bridges/otlp/run.js')).runOtlpBridge(options))

  const example = `bridge vda5050 --broker mqtt://127.0.0.1:1883 ${KEYS}/bridge.key --own`
  attesting(
    signing(
      declare(bridge, 'vda5050', "Record a VDA 5050 fleet's orders, actions and states from its MQTT broker.", example),
    ),
  )
    .requiredOption('--broker <url>', 'the broker; a login comes from AUDITA_MQTT_USERNAME and AUDITA_MQTT_PASSWORD')
    .option(
      '--interface <name>',
      'what comes before the version in a topic; may be repeated (default: uagv and vda5050)',
      repeated,
    )
    .action(async (options) => (await import('../../bridges/vda5050/run.js')).runFleetBridge(options))
}

function attesting(command: Command): Command {
  return command
    .option('--own', "all that is seen belongs to the bridge's own stakeholder, whom its word then binds")
    .option('--rename <seen=principal>', 'record one agent or vehicle under this name; may be repeated', repeated)
    .option('--reader <name>', 'encrypt payloads to this member or keeper; may be repeated', repeated)
}

function signing(command: Command, { required = true } = {}): Command {
  return command
    .addOption(new Option(...NETWORK_OPTION).makeOptionMandatory(required))
    .addOption(new Option('--key <file>', "the signer's key file").makeOptionMandatory(required))
    .option('--outbox <folder>', 'where messages wait until they are sealed (default: the key file with .outbox added)')
    .option(
      '--keeper <name[=url]>',
      'talk only to this keeper, at this address if one is given; may be repeated',
      repeated,
    )
    .option(...JSON_OPTION)
}

function waiting(command: Command): Command {
  return command
    .addOption(new Option('--until <stage>', 'what to wait for').choices(['accepted', 'sealed']).default('sealed'))
    .option('--timeout <seconds>', 'give up after this long without progress', seconds, 30)
}

const SEND_HELP = `
A line takes kind (command, report, receipt, heartbeat), to, payload, effect, cites, needs, readers, time, model,
seed and, for a bridge, subject. All are optional. Give a line a label, and later lines can cite it. A command that
cites nothing cites its author's mandate. The whole file is checked before any of it is signed.

Example:
  $ cat messages.jsonl
  {"label": "plan", "to": "operator/agv-2", "payload": {"goal": "dock 4"}}
  {"cites": ["plan"], "effect": {"actuator": "agv-2", "state": {"speed": 1.2}}}
  $ audita send messages.jsonl --network net/network.json --key net/keys/operator/planner.key`
