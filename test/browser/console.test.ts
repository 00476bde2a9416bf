import { readFileSync } from 'node:fs'
import { expect, onTestFinished, test } from 'vitest'
import { readEquivocationFile } from '../../auditor-lite/record/proofs/equivocation-file.js'
import { checkEquivocation } from '../../protocol/agreement/equivocation.js'
import { scratchFolder, startAudita } from '../support/command.js'
import { testNetwork } from '../support/network.js'
import { HOSTILE_NAME, HOSTILE_TEXT } from '../support/reported-incidents.js'
import { AUTHORS, chattyLog, frozen, writeFounding } from '../support/sealed-logs.js'
import { serveStatic } from '../support/static-server.js'
import { until } from '../support/until.js'
import { overflowOf, PHONE, withBrowser } from './browser.js'

const visit = withBrowser()

async function watch(...args: string[]) {
  const flags = ['--data', scratchFolder(), '--console', '0', '--every', '0.2', '--stale-after', '3600']
  const { child, seen, ended } = startAudita(['watch', ...args, ...flags])
  const stop = async () => {
    child.kill('SIGKILL')
    await ended
  }
  onTestFinished(stop)
  const [url] = await until(() => /http:\/\/[\d.:]+(?=","msg":"console")/.exec(seen.stderr))
  return { url, stop }
}

async function saved(page, link) {
  const [download] = await Promise.all([page.waitForEvent('download'), link.click()])
  return readFileSync(await download.path(), 'utf8')
}

test('it notices a stopped keeper without being reloaded, and then a stopped watcher', async () => {
  const net = await testNetwork({ keepers: 4 })
  const { url, stop } = await watch('--network', net.networkFile)
  const { page, problems } = await visit(url)
  await page.getByText('4 of 4 keepers answering, no findings').waitFor()

  await net.stop('vendor-b')
  await page.getByText('3 of 4 keepers answering, no findings').waitFor()
  expect(await page.locator('.cards li', { hasText: 'Unreachable' }).locator('h3').innerText()).toBe('vendor-b')
  expect(await page.innerText('#alerts')).toMatch(/Notice: unreachable.*vendor-b/s)
  await page.locator('tr', { hasText: 'vendor-b' }).locator('td:nth-child(2)[aria-label="not seen"]').waitFor()
  await page.locator('tr', { hasText: 'insurer' }).locator('td:nth-child(2)[aria-label="cosigned"]').waitFor()
  expect(problems).toEqual([])

  await stop()
  await page.getByText('The watcher does not answer.').waitFor()
  expect(await page.innerText('h1')).toBe('The state of the network is unknown')
})

test('an alert gives its proof, and a search gives a message, its citations and its proof, all as text', async () => {
  const [{ log, ids }, { log: rival }] = [chattyLog(3), chattyLog(3, { word: 'rival' })]
  for (const each of [log, rival]) {
    each.send(
      AUTHORS[0],
      { kind: 'report', to: [HOSTILE_NAME], cites: each === log ? [ids[2]] : [], payload: HOSTILE_TEXT },
      each.time + 1,
    )
    each.seal()
  }
  const servers = [await serveStatic(log), await serveStatic(frozen(rival, '', rival.checkpoint(['vendor-b'])))]
  const { url } = await watch(...servers.map((server) => server.url), '--network', writeFounding(scratchFolder(), log))
  const { page, problems, requests } = await visit(url, PHONE)
  expect((await fetch(url)).headers.get('content-security-policy')).toMatch(
    /^default-src 'none'; script-src 'sha256-.*frame-ancestors 'none'$/,
  )

  const proof = await saved(page, page.locator('#alerts li', { hasText: 'Finding: equivocation' }).getByRole('link'))
  const read = await readEquivocationFile(JSON.parse(proof), log.network, 'the download')
  expect(checkEquivocation(read.proof, read.registry)).toEqual(['vendor-b'])

  await page.fill('#query', AUTHORS[0])
  await page.keyboard.press('Enter')
  const latest = page.locator('article').first()
  expect(await latest.innerText()).toMatch(/<img src=x onerror=alert\(1\)>.*<\/script><script>alert\(1\)/s)
  expect([await page.locator('img, main script').count(), await overflowOf(page)]).toEqual([0, 0])
  await latest.getByRole('link', { name: /^message/ }).press('Enter')
  const cited = page.locator('article', { hasText: ids[2] })
  expect(await saved(page, cited.getByRole('link', { name: /proof/ }))).toContain(`index ${log.indexOf(ids[2])}`)

  await page.fill('#query', 'nobody')
  await page.keyboard.press('Enter')
  await page.getByText('No sealed message has that id or author.').waitFor()
  expect([problems, requests.filter((each) => !each.startsWith(url))]).toEqual([[], []])
})
