// Installs the package as a stranger would, outside the checkout, and uses it there.
import { execFile } from 'node:child_process'
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { promisify } from 'node:util'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { ROOT } from '../support/command.js'

const scratch = mkdtempSync(join(tmpdir(), 'audita-package-'))
const { devDependencies } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'))
const locked = JSON.parse(readFileSync(join(ROOT, 'package-lock.json'), 'utf8')).packages
// Under `npm run`, these would point the inner npm back at the checkout.
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^npm_(?!config_(registry|userconfig|globalconfig|cache)$)/.test(name),
  ),
)
const sh = async (cwd, program, ...words) => (await promisify(execFile)(program, words, { cwd, env })).stdout
const install = (cwd, ...words) => sh(cwd, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', ...words)

const PROGRAM = `
import { type Verdict, openBundle, verifyLog } from 'audita/auditor'
import { Client } from 'audita/client'
import { Keeper } from 'audita/keeper'
import { fingerprintOf } from 'audita/protocol'
import { readFileSync } from 'node:fs'

const { network, sources } = await openBundle(readFileSync('demo/incident.audita'), 'the bundle')
const verdict: Verdict = JSON.parse(readFileSync('demo/verdict.json', 'utf8'))
const { certified } = await verifyLog(network, sources)
console.log(certified > 0, fingerprintOf(network).replaceAll(' ', '') === verdict.network, Client.name, Keeper.name)
// @ts-expect-error The types are real ones, and not \`any\`.
export const wrong = () => Client.open({ network: 1 })
`

let tarball: string
beforeAll(async () => {
  const packed = await sh(ROOT, 'npm', 'pack', '--silent', '--pack-destination', scratch)
  tarball = join(scratch, packed.trim().split('\n').at(-1))
})
afterAll(() => rmSync(scratch, { recursive: true, force: true }))

function project(name) {
  const folder = join(scratch, name)
  mkdirSync(folder)
  writeFileSync(join(folder, 'package.json'), '{ "type": "module", "private": true }')
  return folder
}

async function runDemo(folder, command) {
  const { principals } = JSON.parse(await sh(folder, command, 'demo', '--out', 'demo', '--json'))
  expect(principals.filter(({ finding }) => finding === 'culpable').map(({ lower }) => lower)).toEqual(['1/2', '1/2'])
  expect(readFileSync(join(folder, 'demo/report.html'), 'utf8')).toContain('vendor-a/planner')
}

test.each([
  ['the tarball', () => tarball],
  ['a git URL', () => `git+${pathToFileURL(ROOT).href}`],
])(
  'installed into a project from %s, the demo runs and the entry points import with their types',
  async (name, spec) => {
    const folder = project(name.replaceAll(' ', '-'))
    await install(folder, spec())
    // Some dependencies need one of these themselves, and the lockfile knows which.
    const tools = Object.keys(devDependencies).filter((tool) => locked[`node_modules/${tool}`].dev)
    expect(tools).toContain('esbuild')
    expect(tools.filter((tool) => existsSync(join(folder, 'node_modules', tool)))).toEqual([])
    await runDemo(folder, join(folder, 'node_modules/.bin/audita'))

    writeFileSync(join(folder, 'program.ts'), PROGRAM)
    const types = ['--typeRoots', join(ROOT, 'node_modules/@types'), '--types', 'node', '--skipLibCheck']
    const tsc = join(ROOT, 'node_modules/typescript/bin/tsc')
    await sh(
      folder,
      process.execPath,
      tsc,
      'program.ts',
      '--strict',
      '--module',
      'nodenext',
      '--target',
      'es2022',
      ...types,
    )
    expect(await sh(folder, process.execPath, 'program.js')).toBe('true true Client Keeper\n')
  },
)

test('installed globally from the tarball, the demo runs', async () => {
  const prefix = project('global')
  await install(scratch, '--global', '--prefix', prefix, tarball)
  await runDemo(prefix, join(prefix, 'bin/audita'))
})
