// The `audita` command as one script, with its dependencies. Under the TypeScript loader most of a start is the
// loading and compiling of many small modules, and tests and runs that start it by the dozen would spend their time there.
import { execFileSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { buildSync } from 'esbuild'

const ROOT = fileURLToPath(new URL('..', import.meta.url))
// Inside node_modules, from where the native packages can be found.
const CACHE = join(ROOT, 'node_modules/.cache/audita-command')
const STARTER = 'scripts/bundled-start.cjs'
/** A bundle that nobody has asked for in this time is removed. No run lasts as long. */
const KEPT_MS = 6 * 3_600_000

let words: string[] | undefined

/** The words that run the command. It is built once for each state of the source, and shared by all who ask. */
export function bundledCommand(): string[] {
  if (!words) {
    const folder = join(CACHE, stateOfSource())
    if (existsSync(folder)) writeFileSync(join(folder, 'last-used'), '')
    else build(folder)
    // The command finds itself at ../cli/main.js when it starts keepers.
    words = [process.execPath, join(folder, 'cli/main.js')]
  }
  return words
}

function stateOfSource(): string {
  const folders: string[] = JSON.parse(readFileSync(join(ROOT, 'tsconfig.build.json'), 'utf8')).include
  const files = folders.flatMap((folder) =>
    readdirSync(join(ROOT, folder), { recursive: true, encoding: 'utf8' }).map((path) => join(folder, path)),
  )
  const hash = createHash('sha256')
  for (const file of ['package-lock.json', 'scripts/bundled-command.ts', STARTER, ...files.sort()]) {
    hash.update(`${file} ${changedAt(join(ROOT, file))}\n`)
  }
  return hash.digest('hex').slice(0, 16)
}

function build(folder: string): void {
  removeUnused()
  const draft = `${folder}.${process.pid}`
  try {
    mkdirSync(join(draft, 'cli'), { recursive: true })
    writeFileSync(join(draft, 'last-used'), '')
    writeFileSync(join(draft, 'package.json'), '{ "type": "commonjs" }\n')
    writeFileSync(join(draft, 'cli/main.js'), readFileSync(join(ROOT, STARTER)))
    writeFileSync(join(draft, 'cli/pages.json'), bundlePages())
    bundleProgram(join(draft, 'cli/program.js'))
    renameSync(draft, folder)
  } catch (error) {
    rmSync(draft, { recursive: true, force: true })
    // Another process may have built the same source meanwhile.
    if (!existsSync(folder)) throw error
  }
}

// Node 20 can keep the compiled code of a script, but not of a module. A script has no `await` at its top level.
function bundleProgram(outfile: string): void {
  const resolveDir = join(ROOT, 'node/cli')
  const contents = readFileSync(join(resolveDir, 'main.ts'), 'utf8').replace(/^#!.*|^await /gm, '')
  buildSync({
    stdin: { contents, resolveDir, loader: 'ts' },
    outfile,
    bundle: true,
    platform: 'node',
    format: 'cjs',
    supported: { 'dynamic-import': false },
    define: { 'import.meta.url': 'mainUrl' },
    banner: { js: '(function (require, mainUrl) { "use strict";' },
    footer: { js: '})' },
    external: ['level', 'sodium-native'],
    minifyWhitespace: true,
    lineLimit: 200,
    logLevel: 'error',
  })
}

/** Without these, each command that writes a report would bundle them again. */
function bundlePages(): Buffer {
  const script =
    "import('./node/report/assets.ts').then((it) => it.bundlePages()).then(JSON.stringify).then(console.log)"
  return execFileSync(process.execPath, ['--import', 'tsx', '--eval', script], { cwd: ROOT, maxBuffer: Infinity })
}

function removeUnused(): void {
  for (const name of existsSync(CACHE) ? readdirSync(CACHE) : []) {
    const folder = join(CACHE, name)
    const usedAt = Math.max(changedAt(folder), changedAt(join(folder, 'last-used')))
    if (usedAt < Date.now() - KEPT_MS) rmSync(folder, { recursive: true, force: true })
  }
}

function changedAt(path: string): number {
  return statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0
}
