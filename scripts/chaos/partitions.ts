// Makes the hosts, and runs cuts.ts among them.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { fileURLToPath } from 'node:url'
import { LOCAL_KEEPERS } from '../../node/keeper/defaults.js'
import { Namespaces } from './namespaces.js'
import { check, type Part } from './part.js'

export const partitions: Part = async (folder, sizes) => {
  const prefix = `audita-${process.pid}`
  const namespaces = new Namespaces(prefix, LOCAL_KEEPERS)
  const remove = (): void => namespaces.remove()
  process.once('exit', remove)
  namespaces.create()
  const cuts = fileURLToPath(new URL('cuts.ts', import.meta.url))
  const [program = '', ...words] = [...namespaces.enter(), process.execPath, ...process.execArgv, cuts]
  const child = spawn(program, [...words, JSON.stringify({ prefix, folder, sizes })], {
    stdio: ['ignore', 2, 2, 'ipc'],
  })
  let figures: Record<string, unknown> = {}
  child.once('message', (message) => (figures = message as typeof figures))
  const [status] = await once(child, 'close')
  remove()
  check(status === 0, String(figures.failure ?? 'the run in the namespaces failed'))
  return figures
}
