import { pino } from 'pino'
import { onTestFinished } from 'vitest'
import { createServer } from '../../../node/keeper/http/server.js'
import { WatchStore } from '../../../node/watch/store.js'
import { Watcher } from '../../../node/watch/watcher.js'
import { scratchFolder } from '../../support/command.js'

export async function watching(log, { folder = scratchFolder(), ...options } = {}) {
  const store = await WatchStore.open(folder, log.network)
  onTestFinished(() => store.close())
  let sources = []
  const watcher = new Watcher(log.network, store, {
    sources: () => sources,
    staleMs: 60_000,
    now: () => log.time,
    ...options,
  })
  const round = async (...shown) => {
    sources = shown
    return (await watcher.round()).raised.map(({ kind, names }) => [kind, ...names].join(' '))
  }
  return { watcher, store, folder, round }
}

export async function listening(add) {
  const app = createServer(pino({ level: 'silent' }))
  add(app)
  onTestFinished(() => app.close())
  return { app, url: await app.listen({ host: '127.0.0.1', port: 0 }) }
}
