// The `audita` command, bundled with its dependencies. Under the TypeScript loader most of a start is the loading of
// many small modules, and tests and runs that start it by the dozen would spend their time there.
import { createHash } from 'node:crypto'
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { buildSync } from 'esbuild'

const ROOT = fileURLToPath(new URL('..', import.meta.url))
// Inside node_modules, from where the native packages can be found.
const CACHE = join(ROOT, 'node_modules/.cache/audita-command')
const KEPT_MS = 86_400_000
let words: string[] | undefined

/** Built once for each state of the source, and shared by all who ask. */
export function bundledCommand(): string[] {
  if (!words) {
    const folder = join(CACHE, stateOfSource())
    if (!existsSync(folder)) build(folder)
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
  for (const file of ['package-lock.json', 'scripts/bundled-command.ts', ...files.sort()]) {
    hash.update(`${file} ${statSync(join(ROOT, file), { throwIfNoEntry: false })?.mtimeMs}\n`)
  }
  return hash.digest('hex').slice(0, 16)
}

function build(folder: string): void {
  mkdirSync(CACHE, { recursive: true })
  for (const old of readdirSync(CACHE).map((name) => join(CACHE, name))) {
    const builtAt = statSync(old, { throwIfNoEntry: false })?.mtimeMs ?? 0
    if (builtAt < Date.now() - KEPT_MS) rmSync(old, { recursive: true, force: true })
  }
  const draft = `${folder}.${process.pid}`
  buildSync({
    entryPoints: [join(ROOT, 'node/cli/main.ts')],
    // The command finds itself at ../cli/main.js when it starts keepers.
    outdir: join(draft, 'cli'),
    bundle: true,
    splitting: true,
    platform: 'node',
    format: 'esm',
    external: ['level', 'sodium-native'],
    banner: { js: "const require = process.getBuiltinModule('node:module').createRequire(import.meta.url);" },
    logLevel: 'error',
  })
  writeFileSync(join(draft, 'package.json'), '{ "type": "module" }\n')
  try {
    renameSync(draft, folder)
  } catch (error) {
    // Another process may have built the same source meanwhile.
    if (!existsSync(folder)) throw error
    rmSync(draft, { recursive: true })
  }
}
