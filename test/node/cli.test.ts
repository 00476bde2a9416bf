import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { buildSync } from 'esbuild'
import { expect, test } from 'vitest'
import { buildProgram } from '../../node/cli/program.js'
import { ROOT } from '../support/command.js'

const below = (parent) => parent.commands.flatMap((command) => [command, ...below(command)])
const pathOf = (command) => (command.parent ? `${pathOf(command.parent)} ${command.name()}` : command.name())

function examplesOf(command) {
  let help = ''
  command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp()
  return [...(help.split(/\nExamples?:\n/)[1] ?? '').matchAll(/^ +(?:\$ )?(audita .*)$/gm)].map(([, line]) => line)
}

/** The command that a line would run, with its arguments and options checked, and nothing done. */
async function dryRun(line) {
  const program = buildProgram()
  const reached = []
  for (const command of below(program)) {
    command.configureOutput({ writeErr: () => {} })
    if (command.commands.length === 0) command.action(() => reached.push(pathOf(command)))
  }
  const words = line.replace(/ [>|&#].*/, '').match(/"[^"]*"|\S+/g)
  await program.parseAsync(
    words.slice(1).map((word) => word.replaceAll('"', '')),
    { from: 'user' },
  )
  return reached[0]
}

test.each(below(buildProgram()).map((command) => [pathOf(command), command]))(
  'the help of `%s` has an example, and the command takes each as it is written',
  async (path, command) => {
    const examples = examplesOf(command)
    expect(examples).not.toEqual([])
    for (const line of examples) expect(await dryRun(line), line).toMatch(new RegExp(`^${path}( |$)`))
  },
)

const PAGES = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)]

test.each(PAGES.filter((page) => page.endsWith('.md')))(
  'every command line in %s is taken as it is written',
  async (page) => {
    const text = readFileSync(join(ROOT, page), 'utf8').replace(/\\\n/g, ' ')
    for (const [, block] of text.matchAll(/```sh\n(.*?)```/gs)) {
      for (const [line] of block.matchAll(/^audita .*/gm)) await expect(dryRun(line), line).resolves.toBeDefined()
    }
  },
)

test('--version is that of the package', () => {
  expect(buildProgram().version()).toBe(JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')).version)
})

/** The packages that load with these modules, before any `import()`. */
function packagesUnder(...entries) {
  const { inputs } = buildSync({
    absWorkingDir: ROOT,
    entryPoints: entries,
    outdir: 'unwritten',
    write: false,
    bundle: true,
    metafile: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
  }).metafile
  return entries.map((entry) => {
    const reached = new Set([entry])
    for (const file of reached) {
      for (const { path, kind } of inputs[file]?.imports ?? []) if (kind === 'import-statement') reached.add(path)
    }
    return [...reached].filter((path) => !inputs[path] && !path.startsWith('node:'))
  })
}

test('--help loads only the parser of arguments, and checking a record loads no server, store or libp2p', () => {
  const checkers = ['verify', 'export', 'prove', 'messages'].map((name) => `node/auditing/${name}-command.ts`)
  const [help, ...others] = packagesUnder(
    'node/cli/main.ts',
    'node/verdict/replay.ts',
    'node/report/report.ts',
    ...checkers,
  )
  expect(help).toEqual(['commander'])
  expect(others.flat().filter((name) => /libp2p|multiformats|fastify|pino|level|mqtt|prom-client/.test(name))).toEqual(
    [],
  )
})
