// What the tests of the client and the bridges share: a client, the sealed record read back, and the docs' examples.
import { execFile, spawn } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { promisify } from 'node:util'
import { buildSync } from 'esbuild'
import { onTestFinished } from 'vitest'
import { openRecord } from '../../auditor-lite/record/open-record.js'
import { verifyLog } from '../../auditor-lite/record/verify/verify.js'
import { Client, type ClientOptions } from '../../node/client/index.js'
import type { LocalNetwork } from '../../node/keeper/local-network.js'
import { openSources } from '../../node/sources/open-sources.js'
import { bundledCommand } from '../../scripts/bundled-command.js'
import { ROOT, scratchFolder } from './command.js'
import { run } from './in-process.js'
import { until } from './until.js'

export function example(path: string) {
  return join(ROOT, 'docs/examples', path)
}

/** An example in which `audita/client` is this checkout's source. */
export function bundledExample(path: string) {
  const folder = scratchFolder()
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'))
  const outfile = join(folder, 'example.mjs')
  const alias = { 'audita/client': join(ROOT, 'node/client/index.ts') }
  buildSync({
    entryPoints: [example(path)],
    outfile,
    alias,
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
  })
  return outfile
}

export function runNode(...args: string[]) {
  const running = promisify(execFile)(process.execPath, args)
  onTestFinished(() => void running.child.kill())
  return running
}

export async function enrol(net: LocalNetwork, name: string, role: 'principal' | 'bridge' = 'principal') {
  await net.enrol([{ name, role, mandate: 'Do the work.' }])
  return ['--network', net.networkFile, '--key', net.keyFile(name)]
}

/** Enrols many names in one motion, and gives a function that hands out the next. */
export async function enrolMany(net: LocalNetwork, count: number, role: 'principal' | 'bridge' = 'principal') {
  const names = Array.from({ length: count }, (_, i) => `operator/${role}-${i + 1}`)
  await net.enrol(names.map((name) => ({ name, role, mandate: 'Do the work.' })))
  return () => names.shift() as string
}

/** Closed when the test ends. */
export async function clientOf(net: LocalNetwork, name: string, options: Partial<ClientOptions> = {}) {
  const problems: string[] = []
  const defaults = { network: net.network, key: net.keyFile(name), heartbeatMs: false as const }
  const client = await Client.open({ ...defaults, onProblem: ({ code }) => problems.push(code), ...options })
  onTestFinished(() => client.close(0))
  return Object.assign(client, { problems })
}

/** A command that runs until it is stopped, once it has printed where it listens. */
export async function startService(args: string[]) {
  const [program, ...words] = bundledCommand()
  const child = spawn(program, [...words, ...args, '--json'])
  onTestFinished(() => void child.kill('SIGKILL'))
  const ended = once(child, 'close').then(([status]) => ({ status }))
  const stderr = text(child.stderr)
  const failed = ended.then(async () => Promise.reject(new Error(await stderr)))
  const [printed] = await Promise.race([once(child.stdout, 'data'), failed])
  return { end: (signal: NodeJS.Signals) => child.kill(signal) && ended, json: JSON.parse(printed) }
}

/** Every sealed message of this author, in log order, read as an auditor reads it. */
export async function sealedOf(net: LocalNetwork, author: string) {
  const record = await openRecord(net.network, await openSources(net.urls, net.network, {}))
  const { entries } = await record.window(0, record.head.time)
  const items = await record.load(entries.filter((entry) => entry.author === author))
  return items.map((item) => (item.state === 'certified' ? { ...item.message, payload: item.payload } : item.entry))
}

/** Waits until the author's sealed messages are enough. It reads the record only when the log has grown. */
export async function untilSealed(net: LocalNetwork, author: string, enough: number | ((sealed) => boolean)) {
  for (let seen = -1; ; ) {
    const { size } = await until(() =>
      net
        .link('operator')
        .status()
        .then((status) => status.size > seen && status),
    )
    const sealed = await sealedOf(net, author)
    if (typeof enough === 'number' ? sealed.length >= enough : enough(sealed)) return sealed
    seen = size
  }
}

export async function equivocationsIn(net: LocalNetwork) {
  return (await verifyLog(net.network, await openSources(net.urls, net.network, {}))).equivocations
}

export function standardIn(folder: string) {
  return { type: 'standard' as const, name: folder, text: readFileSync(example(`${folder}/standard.yaml`), 'utf8') }
}

/** The verdict of `audita audit`, with its principals by name. */
export async function auditOf(net: LocalNetwork, caseFile: string, ...flags: string[]) {
  const now = Date.now()
  for (const keeper of net.keepers) await until(async () => (await net.link(keeper).status()).time > now)
  const { json, status } = await run('audit', caseFile, '--network', net.networkFile, ...flags, '--json')
  return { ...json, status, of: Object.fromEntries(json.principals.map((each) => [each.name, each])) }
}
