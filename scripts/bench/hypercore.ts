// The nearest log in JavaScript. It is fetched into a temporary folder for the run, and is no dependency.
import { execFile } from 'node:child_process'
import { mkdtemp, rm, writeFile } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { MESSAGE_BYTES } from './fleet-command.js'

const VERSION = '11.39.5'
/** The first install fetches its packages while keepers fill every core. Later ones come from npm's cache. */
const INSTALL_MS = 180_000
const RUN_MS = 20_000
const MANIFEST = {
  private: true,
  dependencies: { hypercore: VERSION },
  // Its later versions crash Node 20 as they load.
  overrides: { 'fs-native-extensions': '1.5.0' },
}

const PROGRAM = `
const core = new (require('hypercore'))('log')
const batch = Array.from({ length: 500 }, () => require('node:crypto').randomBytes(${MESSAGE_BYTES}))
async function appendFor(ms) {
  const [began, before] = [performance.now(), core.length]
  while (performance.now() - began < ms) await core.append(batch)
  return (1000 * (core.length - before)) / (performance.now() - began)
}
core.ready().then(() => appendFor(300)).then(() => appendFor(1000)).then(console.log).then(() => core.close())`

export type Hypercore = { version: string; perSecond: number; note: string } | `not run: ${string}`

const run = promisify(execFile)

/** Installs it, and gives the way to measure it once and then remove it. */
export async function installHypercore(): Promise<() => Promise<Hypercore>> {
  const cwd = await mkdtemp(join(tmpdir(), 'audita-hypercore-'))
  await writeFile(join(cwd, 'package.json'), JSON.stringify(MANIFEST))
  const flags = ['--prefix', cwd, '--ignore-scripts', '--no-audit', '--no-fund', '--prefer-offline']
  const installing = run('npm', ['install', ...flags], { cwd, timeout: INSTALL_MS, killSignal: 'SIGKILL' })
  const isInstalled = await installing.then(Boolean, () => false)
  return async () => {
    const result = isInstalled ? await measure(cwd) : 'not run: it could not be installed'
    await rm(cwd, { recursive: true, force: true })
    return result
  }
}

async function measure(cwd: string): Promise<Hypercore> {
  try {
    const { stdout } = await run(process.execPath, ['--eval', PROGRAM], { cwd, timeout: RUN_MS })
    const note = 'one writer and no quorum; it signs once for a batch, and checks no signature'
    return { version: VERSION, perSecond: Math.round(Number(stdout)), note }
  } catch {
    return 'not run: it does not run here'
  }
}
