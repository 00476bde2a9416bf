// Making, saving and mending a keeper's store.
import type { Command } from 'commander'
import { declare, JSON_OPTION, NETWORK_OPTION, reachingKeepers } from '../declare.js'

const store = () => import('../../operator/store.js')

const DATA_OPTION = ['--data <folder>', "the keeper's data folder"] as const
const OWNER = '--network network.json --key insurer.key --data data'

export function addStoreCommands(program: Command): void {
  const ofOwner = (command: Command): Command =>
    command
      .requiredOption(...NETWORK_OPTION)
      .requiredOption('--key <file>', "the keeper's key")
      .requiredOption(...DATA_OPTION)
      .option(...JSON_OPTION)

  ofOwner(declare(program, 'join', 'Make the empty store of a keeper that has never run.', `join ${OWNER}`)).action(
    async (options) => (await store()).join(options),
  )
  declare(
    program,
    'backup <file>',
    "Save a keeper's store, whether it runs or not.",
    'backup monday.backup --data data',
  )
    .requiredOption(...DATA_OPTION)
    .option(...JSON_OPTION)
    .action(async (file, options) => (await store()).backup(file, options))
  ofOwner(
    declare(
      program,
      'restore [backup]',
      'Replace a lost store, without ever voting twice.',
      `restore monday.backup ${OWNER}`,
    ),
  )
    .option('--empty', 'there is no backup: fetch everything from the other keepers')
    .action(async (file, options) => (await store()).restore(file, options))
  declare(
    program,
    'resume',
    'Let a restored keeper vote though no fresh epoch can be sealed without it.',
    'resume --data data --risk-equivocation',
  )
    .requiredOption(...DATA_OPTION)
    .requiredOption('--risk-equivocation', 'accept that it may sign against a vote that it has forgotten')
    .option(...JSON_OPTION)
    .action(async (options) => (await store()).resume(options))
  reachingKeepers(
    declare(
      program,
      'fsck',
      "Rehash a stopped keeper's store, and repair it from the others.",
      `fsck ${OWNER} --repair`,
    ),
  )
    .requiredOption(...DATA_OPTION)
    .option('--repair', 'fetch what is damaged or missing, check it, and write it')
    .option('--key <file>', "on a private network, the keeper's key")
    .action(async (options) => (await store()).fsck(options))
}
