// Copied into each bundle that bundled-command.ts makes. It runs the program, and keeps the code that V8 compiled
// for each subcommand's first good run, which halves the later starts.
const { existsSync, readFileSync, renameSync, writeFileSync } = require('node:fs')
const { join } = require('node:path')
const { pathToFileURL } = require('node:url')
const { cachedDataVersionTag, setFlagsFromString } = require('node:v8')
const { Script } = require('node:vm')

// A command that a test starts ends before the optimising compiler has earned back its time. Benchmarks keep it.
if (process.env.VITEST) setFlagsFromString('--max-opt=1')

const filename = join(__dirname, 'program.js')
const subcommand = /^[a-z-]{1,30}$/.exec(process.argv[2])?.[0] ?? 'other'
const compiled = join(__dirname, `${subcommand}.${cachedDataVersionTag()}.code`)
const cachedData = existsSync(compiled) ? readFileSync(compiled) : undefined
const script = new Script(readFileSync(filename, 'utf8'), { filename, cachedData })

process.on('exit', (status) => {
  if (status !== 0 || existsSync(compiled) || process.argv.includes('--help')) return
  try {
    writeFileSync(`${compiled}.${process.pid}`, script.createCachedData())
    renameSync(`${compiled}.${process.pid}`, compiled)
  } catch {
    // The next start is only slower.
  }
})
script.runInThisContext()(require, pathToFileURL(__filename).href)
