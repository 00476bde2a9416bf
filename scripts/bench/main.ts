// npm run bench -- NAME [--full] [--json]
import { readdir } from 'node:fs/promises'
import { Argument, Command } from 'commander'
import type { Benchmark } from './benchmark.js'

const names = (await readdir(new URL('benchmarks', import.meta.url))).map((file) => file.replace(/\.ts$/, '')).sort()

await new Command('npm run bench --')
  .addArgument(new Argument('<name>').choices(names))
  .option('--full', 'run the large sizes')
  .option('--json', 'print one JSON document')
  .action(async (name: string, options: { full?: boolean; json?: boolean }) => {
    const { benchmark }: { benchmark: Benchmark } = await import(`./benchmarks/${name}.js`)
    const result = { name, ...(await benchmark({ full: options.full === true })) }
    if (options.json) console.log(JSON.stringify(result, null, 2))
    else console.dir(result, { depth: null })
  })
  .parseAsync()
