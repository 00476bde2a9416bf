// npm run chaos -- [PART...] [--kills N] [--seconds N] [--rate N] [--seed N] [--json]
import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { Argument, Command } from 'commander'
import { wholeNumber } from '../../node/cli/declare.js'
import { progress } from '../../node/cli/output.js'
import { messageOf } from '../../protocol/errors.js'
import { abuse } from './abuse.js'
import { flood, oversizedFrames, slowClients, stranger } from './abusers.js'
import { kills } from './kills.js'
import type { Part, Sizes } from './part.js'
import { partitions } from './partitions.js'

const PARTS: Record<string, Part> = {
  kills,
  partitions,
  stranger: abuse(stranger),
  oversized: abuse(oversizedFrames),
  flood: abuse(flood),
  slow: abuse(slowClients),
}

async function run(name: string, part: Part, sizes: Sizes): Promise<{ passed: boolean; [figure: string]: unknown }> {
  progress(`== ${name}`)
  const folder = await mkdtemp(join(tmpdir(), `audita-chaos-${name}-`))
  try {
    const figures = await part(folder, sizes)
    progress(`passed: ${JSON.stringify(figures)}`)
    await rm(folder, { recursive: true })
    return { part: name, passed: true, ...figures }
  } catch (error) {
    progress(`failed: ${messageOf(error)}`)
    return { part: name, passed: false, failure: messageOf(error), logs: join(folder, 'logs') }
  }
}

// Exiting, unlike dying of the signal, removes the namespaces. The keepers follow by themselves.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(130))

await new Command('npm run chaos --')
  .addArgument(new Argument('[parts...]', 'all by default; partitions needs root').choices(Object.keys(PARTS)))
  .option('--kills <count>', 'how many times kill -9', wholeNumber, 50)
  .option('--seconds <seconds>', 'the least length of each cut and each abuse', wholeNumber, 10)
  .option('--rate <count>', 'honest messages a second', wholeNumber, 200)
  .option('--seed <number>', 'chooses who is killed and when', wholeNumber, 1)
  .option('--json', 'print one JSON document')
  .action(async (names: string[], options: Sizes & { json?: boolean }) => {
    const parts = []
    for (const [name, part] of Object.entries(PARTS)) {
      if (names.length === 0 || names.includes(name)) parts.push(await run(name, part, options))
    }
    const passed = parts.every((part) => part.passed)
    if (options.json) console.log(JSON.stringify({ passed, parts }, null, 2))
    else console.dir(parts, { depth: null })
    // A part that failed may have left an abuser at work.
    process.stdout.write('', () => process.exit(passed ? 0 : 1))
  })
  .parseAsync()
