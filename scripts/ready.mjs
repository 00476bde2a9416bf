// Makes a fresh clone ready: installs the locked dependencies if they are absent or out of date, and with --build
// compiles the source if it is newer than the build. Plain JavaScript, because it runs before anything is installed.
import { spawnSync } from 'node:child_process'
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

const root = fileURLToPath(new URL('..', import.meta.url))
const readJson = (path) => JSON.parse(readFileSync(join(root, path), 'utf8'))
const changedAt = (path) => statSync(join(root, path), { throwIfNoEntry: false })?.mtimeMs ?? 0

function isInstalled() {
  if (!existsSync(join(root, 'node_modules/.package-lock.json'))) return false
  const installed = readJson('node_modules/.package-lock.json').packages
  return Object.entries(readJson('package-lock.json').packages).every(
    ([path, { version, optional }]) => path === '' || optional || installed[path]?.version === version,
  )
}

function isBuilt() {
  const built = changedAt('dist/node/cli/main.js')
  return readJson('tsconfig.build.json').include.every((folder) =>
    readdirSync(join(root, folder), { recursive: true }).every((path) => changedAt(join(folder, path)) <= built),
  )
}

function run(what, command) {
  console.error(what)
  // Standard output stays free for the command that follows.
  const { status } = spawnSync(command, { cwd: root, shell: true, stdio: ['ignore', 2, 2] })
  if (status !== 0) process.exit(status ?? 1)
}

if (!isInstalled()) run('Installing dependencies...', 'npm ci --include=dev --ignore-scripts --loglevel=error')
if (process.argv.includes('--build') && !isBuilt()) run('Compiling...', 'node scripts/build.mjs')
