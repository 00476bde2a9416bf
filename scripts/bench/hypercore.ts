// The nearest log in JavaScript. It is fetched into a temporary folder for the run, and is no dependency.
import { execFile } from 'node:child_process'
import { mkdtemp, rm, writeFile } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { MESSAGE_BYTES } from './fleet-command.js'

const VERSION = '11.39.5'
const INSTALL_MS = 20_000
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
core.ready().then(() => appendFor(500)).then(() => appendFor(1500)).then(console.log).then(() => core.close())`

export type Hypercore = { version: string; perSecond: number; note: string } | `not run: ${string}`

export async function hypercoreRate(): Promise<Hypercore> {
  const cwd = await mkdtemp(join(tmpdir(), 'audita-hypercore-'))
  const run = promisify(execFile)
  let step = 'it could not be installed'
  try {
    await writeFile(join(cwd, 'package.json'), JSON.stringify(MANIFEST))
    const flags = ['--prefix', cwd, '--ignore-scripts', '--no-audit', '--no-fund', '--prefer-offline']
    await run('npm', ['install', ...flags], { cwd, timeout: INSTALL_MS, killSignal: 'SIGKILL' })
    step = 'it does not run here'
    const { stdout } = await run(process.execPath, ['--eval', PROGRAM], { cwd, timeout: INSTALL_MS })
    const note = 'one writer and no quorum; it signs once for a batch, and checks no signature'
    return { version: VERSION, perSecond: Math.round(Number(stdout)), note }
  } catch {
    return `not run: ${step}`
  } finally {
    await rm(cwd, { recursive: true, force: true })
  }
}
