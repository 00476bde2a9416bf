// Founding a network, and running a keeper.
import { type Command, Option } from 'commander'
import { DEFAULT_TERMS, LOCAL_KEEPERS } from '../../keeper/defaults.js'
import { commaList, declare, JSON_OPTION, NETWORK_OPTION, reachingKeepers, repeated, wholeNumber } from '../declare.js'
import { printResult } from '../output.js'

const ceremony = () => import('../../operator/ceremony.js')
const local = () => import('../../operator/local.js')

export function addRunningCommands(program: Command): void {
  addLocalCommands(program)
  addCeremonyCommands(program)
  addKeeperCommand(program)
  reachingKeepers(
    declare(program, 'status', 'Show what each keeper says of itself.', 'status --network net/network.json'),
  )
    .option('--key <file>', "on a private network, a member's or a keeper's key, to learn today's keepers")
    .option('--wait <seconds>', 'first wait up to this long for every keeper to be ready', wholeNumber)
    .action(async (options) => (await import('../../operator/status.js')).status(options))
}

function addLocalCommands(program: Command): void {
  withTerms(
    declare(
      program,
      'init <folder>',
      'Make a network on this machine, with all its keys.',
      'init net --enrol operator/agent',
    ),
  )
    .option('--enrol <names>', 'principals to enrol, with commas between them', commaList)
    .option('--bridges <names>', 'bridges to enrol', commaList)
    .option('--readers <names>', 'readers to enrol', commaList)
    .option('--keepers <names>', "the keepers' names", (text) => commaList(text), [...LOCAL_KEEPERS])
    .option('--name <name>', "the network's name", 'local')
    .option('--private', "ask for a reader's credential before showing messages")
    .action(async (folder, options) => (await local()).init(folder, options))
  declare(program, 'up <folder>', 'Run every keeper of a network that init made, until Ctrl-C.', 'up net').action(
    async (folder) => (await local()).up(folder),
  )
}

function addCeremonyCommands(program: Command): void {
  declare(
    program,
    'keygen <name>',
    'Make a secret key, and a public card to hand over.',
    'keygen insurer --http https://keeper.example.org:7300 --p2p keeper.example.org:7400',
    'keygen vendor-a/agv-2 --passphrase',
  )
    .option('--http <url>', 'for a keeper: where agents and auditors will reach it')
    .option('--p2p <host:port>', 'for a keeper: where the other keepers will')
    .option('--passphrase', 'protect the key with a passphrase, typed or taken from AUDITA_PASSPHRASE')
    .option('--out <path>', 'write PATH.key and PATH.card (default: the name, with a dot for its slash)')
    .option(...JSON_OPTION)
    .action(async (name, options) => {
      const made = await (await ceremony()).keygen(name, options)
      const text = `Keep ${made.keyFile} secret. Hand over ${made.cardFile}, whose public key is ${made.card.key}`
      printResult(options, made, () => text)
    })
  withTerms(
    declare(
      program,
      'found <cards...>',
      "Make a network's founding file from its keepers' cards.",
      'found --name plant *.card',
    ),
  )
    .requiredOption('--name <name>', "the network's name")
    .option('--public', 'let anyone read entries, bodies and payloads')
    .option('--out <file>', 'where to write it', 'network.json')
    .action(async (cards, options) => (await ceremony()).found(cards, options))
  declare(
    program,
    'fingerprint <file>',
    'Show a founding file and its fingerprint, to compare.',
    'fingerprint network.json',
  )
    .option(...JSON_OPTION)
    .action(async (file, options) => (await ceremony()).fingerprint(file, options))
}

function addKeeperCommand(program: Command): void {
  const levels = ['debug', 'info', 'warn', 'error']
  declare(program, 'keeper', 'Run one keeper.', 'keeper --network network.json --key insurer.key --data data')
    .requiredOption(...NETWORK_OPTION)
    .requiredOption('--key <file>', "the keeper's key; during a rotation, give it twice: the old and the new", repeated)
    .requiredOption('--data <folder>', 'the data folder that `audita join` or `audita restore` made')
    .option('--listen-http <address>', "PORT, IP or IP:PORT (default: loopback, at the port in the keeper's card)")
    .option('--listen-p2p <address>', 'the same, for the other keepers')
    .option('--listen-metrics <address>', 'serve /metrics for Prometheus at PORT or IP:PORT')
    .option('--tls-cert <file>', 'serve HTTPS with this certificate chain; SIGHUP reads it again')
    .option('--tls-key <file>', "the certificate's key")
    .option('--keeper <name=url>', 'a keeper to learn the registry from, if the known ones have moved', repeated)
    .option('--witness <"key url">', "an outside witness's verifier key and URL, to ask for cosignatures", repeated)
    .addOption(new Option('--log-level <level>', 'of the JSON lines on standard error').choices(levels).default('info'))
    .action(async (settings) => {
      // Listening for the parent's end comes first, since loading libp2p takes a while.
      const signal = (await import('../../keeper/stop-signal.js')).stopSignal()
      const onListening = (): void => void process.send?.('listening', () => {})
      await (await import('../../keeper/run.js')).runKeeper(settings, { signal, onListening })
    })
}

function withTerms(command: Command): Command {
  return command
    .option('--epoch-ms <ms>', 'the least time between epochs', wholeNumber, DEFAULT_TERMS.epochMs)
    .option('--heartbeat-ms <ms>', 'the time between epochs when idle', wholeNumber, DEFAULT_TERMS.heartbeatMs)
    .option(...JSON_OPTION)
}
