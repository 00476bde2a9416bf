import { expect, onTestFinished, test } from 'vitest'
import { audita, scratchFolder, startAudita } from '../../support/command.js'
import { testNetwork } from '../../support/network.js'
import { chattyLog, frozen, writeFounding } from '../../support/sealed-logs.js'
import { serveStatic } from '../../support/static-server.js'
import { until } from '../../support/until.js'

test('it follows four live keepers, notices one stop without accusing it, and ends cleanly', async () => {
  const net = await testNetwork({ keepers: 4 })
  const flags = ['--data', scratchFolder(), '--console', '0', '--every', '0.05', '--stale-after', '3600', '--json']
  const { child, seen, ended } = startAudita(['watch', '--network', net.networkFile, ...flags])
  onTestFinished(() => void child.kill('SIGKILL'))
  const [url] = await until(() => /http:\/\/[\d.:]+(?=","msg":"console")/.exec(seen.stderr))
  const state = async () => (await fetch(`${url}/v1/state`)).json()
  const { size } = await until(async () => (await state()).size > 0 && state())
  await net.stop('vendor-b')
  await net.enrol([{ name: 'operator/agent' }])
  await until(async () => {
    const now = await state()
    return now.size > size && now.alerts.some(({ names }) => names[0]?.startsWith('vendor-b'))
  })
  child.kill('SIGTERM')
  const { status, stdout } = await ended
  expect([status, new Set(JSON.parse(stdout).alerts.map(({ kind }) => kind))]).toEqual([0, new Set(['unreachable'])])
})

test('a finding gives status 1 and a log line; silence gives 3', async () => {
  const [{ log }, { log: rival }] = [chattyLog(3), chattyLog(3, { word: 'rival' })]
  const servers = [await serveStatic(log), await serveStatic(frozen(rival, '', rival.checkpoint(['vendor-b'])))]
  const folder = scratchFolder()
  const watch = (flag) =>
    audita([
      'watch',
      ...servers.map(({ url }) => url),
      '--network',
      writeFounding(folder, log),
      '--data',
      `${folder}/${flag}`,
      flag,
    ])
  const found = await watch('--exit-on-finding')
  expect(found.status).toBe(1)
  const lines = found.stderr
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))
  expect(lines).toContainEqual(expect.objectContaining({ level: 'error', kind: 'equivocation', names: ['vendor-b'] }))
  await Promise.all(servers.map(({ close }) => close()))
  expect((await watch('--once')).status).toBe(3)
})
