// Changing the registry: by a motion that a quorum endorses, or alone where the change binds no other keeper.
import { type Command, Option } from 'commander'
import type { Change } from '../../../protocol/registry/motion.js'
import { declare, reachingKeepers, repeated, wholeNumber } from '../declare.js'

const motions = () => import('../../operator/motions.js')
const drafts = () => import('../../operator/drafts.js')
const cards = () => import('../../operator/card-file.js')

const KEY_OPTION = ['--key <file>', "your keeper's key"] as const
const YES_OPTION = ['--yes', 'sign without being asked'] as const
const SIGNING = '--network network.json --key insurer.key'

/** Makes the changes from a command's arguments and options. */
type Draft = (command: Command, session: import('../../operator/session.js').Session) => Promise<Change[]> | Change[]
type Declare = (usage: string, description: string, example: string, draft: Draft) => Command

export function addRegistryCommands(program: Command): void {
  const propose = declare(
    program,
    'propose',
    'Write a motion for the keepers to endorse.',
    'propose add-keeper port.card --network network.json',
  )
  addProposals((usage, description, example, draft) =>
    reachingKeepers(declare(propose, usage, description, `propose ${example} --network network.json`))
      .option('--out <file>', 'where to write the motion', 'motion.json')
      .option('--key <file>', "on a private network, a reader's or a keeper's key, to read the keepers or look up ids")
      .option('--days <days>', 'how long the motion stays good', wholeNumber, 7)
      .action(async function () {
        await (await motions()).propose((session) => draft(this, session), this.opts())
      }),
  )
  reachingKeepers(
    declare(program, 'endorse <motion>', 'Show a motion, and sign it in its file.', `endorse motion.json ${SIGNING}`),
  )
    .requiredOption(...KEY_OPTION)
    .option(...YES_OPTION)
    .action(async (file, options) => (await motions()).endorseFile(file, options))
  reachingKeepers(
    declare(
      program,
      'enact <motions...>',
      'Have an endorsed motion sealed, from one copy or several.',
      `enact motion.json ${SIGNING}`,
    ),
  )
    .requiredOption(
      '--key <file>',
      "your keeper's key; for its own rotation, give it twice: the old and the new",
      repeated,
    )
    .option(...YES_OPTION)
    .action(async (files, options) => (await motions()).enactFiles(files, options))

  const registry = declare(
    program,
    'registry',
    'List the registry, or make a change that is yours alone to make.',
    `registry enrol agv-2.card ${SIGNING}`,
  )
  reachingKeepers(declare(registry, 'list', 'Show what is in force.', 'registry list --network network.json'))
    .option('--key <file>', "on a private network, a member's or a keeper's key")
    .option('--history', 'show every motion since the founding')
    .action(async (options) => (await import('../../operator/registry-listing.js')).listRegistry(options))
  addOwnChanges((usage, description, example, draft) =>
    reachingKeepers(declare(registry, usage, description, `registry ${example} ${SIGNING}`))
      .requiredOption(...KEY_OPTION)
      .action(async function () {
        await (await motions()).enactAlone((session) => draft(this, session), this.opts())
      }),
  )
}

function addProposals(add: Declare): void {
  add('add-keeper <card>', 'Add a keeper.', 'add-keeper port.card', async ({ args: [file = ''] }) => [
    { type: 'add-keeper', card: await (await cards()).readKeeperCard(file) },
  ])
  add('remove-keeper <name>', 'Remove a keeper.', 'remove-keeper vendor-b', ({ args: [name = ''] }) => [
    { type: 'remove-keeper', name },
  ])
  add(
    'rotate-keeper <card>',
    'Give a keeper the key in its new card.',
    'rotate-keeper insurer-2.card',
    async ({ args: [file = ''] }) => {
      const { name, key } = await (await cards()).readKeeperCard(file)
      return [{ type: 'rotate-keeper', name, key }]
    },
  )
  add(
    'reporters <actuator> [names...]',
    'Name whose reports show what happened at an actuator.',
    'reporters agv-2 operator/lidar',
    ({ args: [actuator = '', ...names] }) => [{ type: 'reporters', actuator, names }],
  )
  add(
    'standard <file>',
    'Put a standard of duties in force.',
    'standard plant-safety.yaml',
    async ({ args: [file = ''] }) => [await (await drafts()).standardIn(file)],
  )
  add(
    'policy <principal> [file]',
    "Register a principal's reference policy, from a JSON file.",
    'policy vendor-a/planner policy.json',
    async (command) => {
      const { policyIn, unlessWithdrawn } = await drafts()
      const [name = '', file] = command.args
      return [await policyIn(name, unlessWithdrawn(file, 'a file', command.opts().withdraw))]
    },
  ).option('--withdraw', 'withdraw the policy')
  add('stack <name> [digest]', "Register a replay stack's digest.", 'stack facility 9f2c…', async (command) => {
    const [name = '', digest] = command.args
    return [
      { type: 'stack', name, digest: (await drafts()).unlessWithdrawn(digest, 'a digest', command.opts().withdraw) },
    ]
  }).option('--withdraw', 'withdraw the stack')
  add(
    'erase <entries...>',
    'Erase the payloads of entries, each named by log index or message id.',
    'erase 1207 --reason "personal data"',
    async (command, session) => {
      const { entryIndex } = await drafts()
      const indexes = await Promise.all(command.args.map((entry) => entryIndex(entry, session)))
      return [{ type: 'erase', indexes: [...new Set(indexes)], reason: command.opts().reason }]
    },
  ).requiredOption('--reason <text>', 'goes on the record')
  add(
    'changes <file>',
    'Make several changes together, from a JSON list.',
    'changes swap.json',
    async ({ args: [file = ''] }) => (await drafts()).changesIn(file),
  )
}

function addOwnChanges(add: Declare): void {
  add(
    'enrol <cards...>',
    'Enrol members of your own.',
    'enrol agv-2.card --mandate "Carries pallets in hall 2"',
    async (command) => (await drafts()).enrolments(command.args, command.opts().role, command.opts().mandate),
  )
    .addOption(
      new Option('--role <role>', 'a bridge also signs for others, and a reader only reads')
        .choices(['principal', 'bridge', 'reader'])
        .default('principal'),
    )
    .option('--mandate <text>', 'what the member is there to do (default: "Acts as NAME.")')
  add(
    'rotate <card>',
    'Give a member the key in its new card.',
    'rotate agv-2-new.card',
    async ({ args: [file = ''] }) => [{ type: 'rotate', ...(await (await cards()).readMemberCard(file)) }],
  )
  add('revoke <names...>', 'Revoke members for good.', 'revoke insurer/auditor', ({ args }) =>
    args.map((name) => ({ type: 'revoke', name })),
  )
  add(
    'mandate <name> <text>',
    "Replace a member's mandate.",
    'mandate insurer/triage "Sorts claims"',
    ({ args: [name = '', text = ''] }) => [{ type: 'mandate', name, text }],
  )
  add(
    'move',
    "Publish your keeper's new addresses.",
    'move --http https://new.example.org --p2p new.example.org:7400',
    async (command) => [{ type: 'move', ...(await cards()).readAddresses(command.opts(), (field) => `--${field}`) }],
  )
    .requiredOption('--http <url>', 'where agents and auditors will reach it')
    .requiredOption('--p2p <host:port>', 'where the other keepers will')
  add(
    'hold <name>',
    'Keep payloads from being erased.',
    'hold claim-17 --first 1200 --reason "open claim"',
    async (command, session) => {
      const { entryIndex } = await drafts()
      const { first, last, reason } = command.opts()
      const range = {
        from: await entryIndex(first, session),
        to: last === undefined ? null : await entryIndex(last, session),
      }
      return [{ type: 'hold', name: command.args[0] ?? '', ...range, reason }]
    },
  )
    .requiredOption('--first <entry>', 'the first entry, by log index or message id')
    .option('--last <entry>', 'the last (default: all later ones)')
    .requiredOption('--reason <text>', 'goes on the record')
  add('release <name>', 'End a hold.', 'release claim-17', ({ args: [name = ''] }) => [{ type: 'release', name }])
  add(
    'equivocation <file>',
    'Put an equivocation proof on the record.',
    'equivocation vendor-b.roots.equivocation.json',
    async ({ args: [file = ''] }, session) => [await (await drafts()).equivocationIn(file, session)],
  )
}
