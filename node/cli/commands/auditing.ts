// Checking and copying the record, with no trust in any keeper.
import type { Command } from 'commander'
import { declare, JSON_OPTION, NETWORK_OPTION, repeated, seconds, wholeNumber } from '../declare.js'

const KEY_OPTION = ['--key <file>', "on a private network, a reader's or a keeper's key"] as const
const SOURCES =
  "keepers (URL or NAME=URL), static logs (URL or folder) or bundles; by default, the founding file's keepers"

export function addAuditingCommands(program: Command): void {
  const reading = (usage: string, description: string, ...examples: string[]): Command =>
    declare(program, usage, description, ...examples)
      .requiredOption(...NETWORK_OPTION)
      .option(...KEY_OPTION)
      .option(...JSON_OPTION)

  reading(
    'verify',
    'Check every hash and signature in copies of the log, or check a proof.',
    'verify --network network.json',
    'verify log/ https://logs.example.org/plant --network network.json --proofs proofs/',
    'verify halt.tlog-proof --network network.json',
  )
    .argument('[sources...]', `proof files, ${SOURCES}`)
    .option('--policy <file>', 'a policy that names the outside witnesses that must have cosigned')
    .option('--proofs <folder>', 'write each equivocation proof there, as a file that stands alone')
    .action(async (places, options) =>
      (await import('../../auditing/verify-command.js')).verifyCommand(places, options),
    )

  reading(
    'export',
    'Copy the log into a folder that any web server can serve.',
    'export --network network.json --out log/',
  )
    .argument('[sources...]', SOURCES)
    .requiredOption('--out <folder>', 'a new folder, or an earlier export to bring up to date')
    .option('--policy <file>', "keep the cosignatures of this policy's outside witnesses")
    .option('--repair', 'write every tile again, to mend what the folder has lost')
    .action(async (places, options) =>
      (await import('../../auditing/export-command.js')).exportCommand(places, options),
    )

  reading(
    'messages',
    'List sealed messages, to find an incident or to read one that a verdict names.',
    'messages --network network.json --before 2026-03-01T14:06:00Z',
    'messages operator/monitor --network network.json --from log/',
    'messages d24dccc9 --network network.json --from incident.audita',
  )
    .argument('[query]', "an author's or a principal's name, or at least the first 8 digits of an id")
    .option('--from <sources...>', SOURCES)
    .option('--before <index|time>', 'end at this log index, or at this time with its zone (default: the latest seal)')
    .option('--limit <count>', 'how many to show', wholeNumber, 20)
    .option('--all', 'show receipts and heartbeats too')
    .action(async (query, options) =>
      (await import('../../auditing/messages-command.js')).messagesCommand(query, options),
    )

  reading(
    'prove',
    'Write a .tlog-proof that a message is sealed.',
    'prove d24dccc9 --network network.json --out halt.tlog-proof',
  )
    .argument('<id>', "the message's id, or at least its first 8 digits")
    .option('--from <sources...>', SOURCES)
    .option('--out <file>', 'where to write it; by default, named after the id')
    .action(async (id, options) => (await import('../../auditing/prove-command.js')).proveCommand(id, options))

  reading(
    'watch',
    'Follow every keeper, keep a verified copy, and raise an alert when one lies.',
    'watch --network network.json --data watch/ --once',
    'watch --network network.json --data watch/ --console 7490 --peer https://auditor.example.org',
  )
    .argument('[sources...]', 'keepers (URL or NAME=URL) or static logs; by default, the keepers in the registry')
    .requiredOption('--data <folder>', 'where it keeps its copy, its memory and its proofs')
    .option('--once', 'look once and exit: 1 on a finding, 3 if no keeper answers')
    .option('--exit-on-finding', 'exit with 1 at the first finding')
    .option('--every <seconds>', 'the pause between rounds', seconds, 5)
    .option(
      '--stale-after <seconds>',
      'how old the latest seal may be (default: ten heartbeats, and at least 60)',
      seconds,
    )
    .option('--webhook <url>', 'post each alert there, as JSON')
    .option('--peer <url>', "another watcher's --listen address, to swap checkpoints with; may be repeated", repeated)
    .option('--listen <address>', 'PORT or HOST:PORT for other auditors, and for keepers that want a witness')
    .option('--console <address>', 'PORT or HOST:PORT for the read-only console, which shows messages')
    .option('--witness-key <file>', 'serve as a witness, and cosign with this key')
    .option(
      '--witness-log <key>',
      'also witness the log with this verifier key, or "KEY ORIGIN"; may be repeated',
      repeated,
    )
    .action(async (places, options) => (await import('../../watch/watch-command.js')).watchCommand(places, options))
}
