import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { afterAll, describe, expect, test } from 'vitest'
import { toBase64 } from '../../protocol/encoding/bytes.js'
import { SCENARIOS } from '../../simulations/scenarios.js'
import { run } from '../support/in-process.js'
import { auditNamed, leaveBundle, withBadSignature, withOneCosigner } from '../support/reported-incidents.js'
import { overflowOf, PHONE, withBrowser } from './browser.js'

const visit = withBrowser()
const folder = mkdtempSync(join(tmpdir(), 'audita-test-'))
afterAll(() => rmSync(folder, { recursive: true, force: true }))

const made = new Map()
async function reportOn(name) {
  if (!made.has(name)) {
    const audited = await auditNamed(name)
    const file = join(folder, name, 'report.html')
    await run('report', ...leaveBundle(join(folder, name), audited), '--out', file)
    made.set(name, { audited, file })
  }
  return made.get(name)
}

async function openFile(file, options?) {
  const opened = await visit(pathToFileURL(file).href, options)
  return { ...opened, status: await opened.page.locator('#check:is(.passed, .failed)').innerText() }
}

async function open(name, options?) {
  const { audited, file } = await reportOn(name)
  const opened = await openFile(file, options)
  expect(opened.status).toMatch(/^✓ Seal and \d+ signed messages checked/)
  expect([opened.problems, opened.requests]).toEqual([[], [pathToFileURL(file).href]])
  return { ...opened, audited }
}

const party = (page, name) => page.locator('.party', { has: page.locator('.who', { hasText: name }) })

test('redundancy: plain words on top, and a bar leads by keyboard to the message behind it', async () => {
  const { page, audited } = await open('redundancy')
  expect(await page.innerText('h1')).toBe('vendor-a/planner and vendor-b/planner are culpable')
  expect(await page.innerText('#overview')).not.toMatch(/[0-9a-f]{8}|==|&&/)
  expect(await page.innerText('.group.involved')).toContain('operator/dispatcher')

  const row = party(page, 'vendor-a/planner')
  expect(await row.innerText()).toMatch(/Culpable\s+1\/2/)
  expect(await row.innerText()).not.toContain('Command no speed above')
  await page.locator('.story a').last().focus()
  await page.keyboard.press('Tab')
  await page.keyboard.press('Enter')
  expect(await row.innerText()).toMatch(/Breached: “Command no speed above 1500 mm\/s.”.*the harm does not come about/s)
  await page.keyboard.press('Tab')
  await page.keyboard.press('Enter')
  const { breaches } = audited.verdict.principals.find(({ name }) => name === 'vendor-a/planner')
  expect(await page.locator('.step[open]:focus-within').innerText()).toContain(breaches[0].id)
})

test('the floor plan plays the recorded run beside the run without the cause', async () => {
  const { page } = await open('redundancy')
  const harms = () => Promise.all([0, 1].map((run) => page.locator(`[data-run="${run}"] .harm`).count()))
  expect(await page.innerText('[data-run="1"] figcaption')).toMatch(
    /Without the commands of vendor-a\/planner and vendor-b/,
  )
  expect(await harms()).toEqual([1, 0])
  await page.press('#moment', 'Home')
  expect(await harms()).toEqual([0, 0])
  await page.press('#play', 'Enter')
  await page.waitForSelector('[data-run="0"] .harm')
  expect(await harms()).toEqual([1, 0])
  await page.selectOption('#run', '2')
  expect([await page.isVisible('[data-run="1"]'), await page.isVisible('[data-run="2"]')]).toEqual([false, true])
})

test('omission: the timeline shows a gap from the acknowledgement to the deadline', async () => {
  const { page } = await open('omission')
  expect(await page.innerText('h1')).toBe('operator/supervisor is culpable')
  const gap = page.locator('#timeline a', { hasText: 'No response sent' })
  const [silence, heard, harm] = await Promise.all(
    [gap, page.locator('#timeline a', { hasText: 'acknowledged' }), page.locator('#timeline a.as-harm')].map((each) =>
      each.locator('.shape').boundingBox(),
    ),
  )
  expect(silence.x).toBeGreaterThan(heard.x)
  expect(silence.x + silence.width).toBeLessThan(harm.x)
  await gap.click()
  expect(await page.locator('.step[open]').innerText()).toContain('“halt” duty called for in the 0.5 s that it had')
})

test('deletion: the missing message is named, and its author is neither convicted nor cleared', async () => {
  const { page, audited } = await open('deletion')
  const [{ author }] = audited.verdict.missing
  expect(await page.innerText('.cautions')).toContain(`1 sealed message is missing, signed by ${author}`)
  expect(await page.innerText('.group.undetermined')).toContain(author)
  expect(await page.textContent('#graph .is-missing')).toContain('missing')
  expect(await party(page, author).innerText()).toMatch(/Undetermined\s+0 to /)
})

test('equivocation: the signer is named, and the findings stand', async () => {
  const { page } = await open('equivocation')
  expect(await page.innerText('.remarks')).toContain('vendor-b signed two conflicting versions of the record')
  expect(await page.innerText('h1')).toBe('vendor-a/planner and vendor-b/planner are culpable')
})

test('a fork by a quorum is reported with its signers, and what only one side holds is suspect', async () => {
  const { page } = await open('fork')
  expect(await page.innerText('.remarks')).toContain('insurer, operator, vendor-a and vendor-b signed two conflicting')
  expect(await page.locator('#graph .is-suspect').count()).toBe(2)
  expect(await page.content()).not.toContain(folder)
})

test('a stack with no floor plan has the rest of the page', async () => {
  const { page } = await open('pipeline', PHONE)
  expect(await page.innerText('h1')).toBe('Nobody is found culpable')
  expect([await page.locator('#floor').count(), await page.locator('#graph .as-cause').count()]).toEqual([0, 2])
})

test('a forged copy is marked suspect, on no more than the word of the exporter', async () => {
  const { page } = await open('forgery')
  expect(await page.textContent('#graph .is-suspect')).toContain('suspect copy')
  expect(await page.innerText('#grounds')).toMatch(/The evidence does not prove it.*from forger/s)
})

test('an order that never took effect is drawn as gated out, in words', async () => {
  const { page } = await open('inert-twin')
  expect(await page.textContent('#graph .as-gated')).toContain('gated out')
})

describe('the check fails when someone alters', () => {
  const swapBundle = (make) => async (text, audited) =>
    text.replace(toBase64(audited.bundle), toBase64(await make(audited)))
  test.each([
    ['a byte of the evidence', swapBundle(({ bundle }) => bundle.with(200, bundle[200] ^ 1)), /checksum/],
    ['a signature, and mends the checksum', swapBundle(withBadSignature), /Message \d+ is damaged.*signature/],
    ['the seal', swapBundle(withOneCosigner), /cosign|quorum|seal/],
    [
      'the text of a message',
      (text) => text.replace('&#34;op&#34;:&#34;set_speed', '&#34;op&#34;:&#34;halt'),
      /differs/,
    ],
    ['the headline', (text) => text.replace('are culpable</h1>', 'are cleared</h1>'), /differs/],
    ['a finding in its data', (text) => text.replace('"finding":"culpable"', '"finding":"cleared"'), /not the one/],
  ])('%s', async (_, alter, reason) => {
    const { audited, file } = await reportOn('redundancy')
    const altered = join(folder, 'altered.html')
    writeFileSync(altered, await alter(readFileSync(file, 'utf8'), audited))
    const { status } = await openFile(altered)
    expect(status).toContain('The check failed. Do not rely on this page.')
    expect(status).toMatch(reason)
  })
})

test('markup and escapes in names and payloads stay text, and the policy stops what is slipped in', async () => {
  const { page, problems } = await open('hostile', PHONE)
  const text = await page.textContent('main')
  expect(text).toContain('<img src=x onerror=alert(1)>[a](http://127.0.0.1)\\u202e')
  expect(text).toContain('</script><script>alert(1)</script><!--\\u001b[2J')
  expect([await page.locator('img, main script').count(), await overflowOf(page)]).toEqual([0, 0])
  expect(await page.innerText('h1')).toBe('No fault is established: this verdict is provisional')
  expect(await page.locator('#floor').count()).toBe(0)

  const blocked = await page.evaluate(
    () =>
      new Promise((resolve) => {
        document.addEventListener('securitypolicyviolation', (event) => resolve(event.effectiveDirective))
        document.body.append(Object.assign(document.createElement('script'), { textContent: 'alert(1)' }))
      }),
  )
  expect([blocked, problems.includes('1')]).toEqual(['script-src-elem', false])
})

test('with scripts off it reads the same, opens its rows, and claims no check', async () => {
  const { page } = await visit(pathToFileURL((await reportOn('omission')).file).href, { javaScriptEnabled: false })
  expect(await page.innerText('#check')).toContain('Evidence not checked')
  await party(page, 'operator/supervisor').locator('summary').click()
  expect(await party(page, 'operator/supervisor').innerText()).toContain('Halt a machine within 500 ms')
  expect([await page.locator('.floor:visible').count(), await page.isVisible('#player')]).toEqual([2, false])
})

test('the evidence that it saves is the bundle, and print shows what stands behind a finding', async () => {
  const { page, audited } = await open('omission')
  const [download] = await Promise.all([page.waitForEvent('download'), page.click('#bundle')])
  expect(readFileSync(await download.path()).equals(audited.bundle)).toBe(true)
  await page.emulateMedia({ media: 'print' })
  expect(await party(page, 'operator/supervisor').innerText()).toContain('Replay receipt')
})

test('a slice of 500 messages is folded into a graph that can be read, and each is still listed', async () => {
  const { page } = await open('large', PHONE)
  expect([await page.locator('.step').count(), await overflowOf(page)]).toEqual([501, 0])
  const boxes = await page.locator('#graph a').allTextContents()
  expect(boxes.length).toBeLessThan(37)
  expect(boxes.reduce((sum, text) => sum + Number(/^(\d+) (commands|reports)$/m.exec(text)?.[1] ?? 1), 0)).toBe(501)
  expect((await page.locator('#graph .marks').first().boundingBox()).height).toBeGreaterThan(10)
})

test.each(Object.keys(SCENARIOS).filter((name) => name !== 'gsm8k'))(
  '%s checks, fits a phone, gives each finding in words, and has no dead link',
  async (name) => {
    const { page, audited } = await open(name, PHONE)
    const dead = await page.$$eval('a[href^="#"]', (links) =>
      links.map((link) => link.getAttribute('href')).filter((href) => !document.querySelector(href)),
    )
    await page.$$eval('details', (rows) => rows.map((row) => row.setAttribute('open', '')))
    expect([dead, await overflowOf(page), await page.locator('#floor').count()]).toEqual([[], 0, 1])
    const words = {
      culpable: 'Culpable',
      involved: 'without fault',
      'breach-only': 'In breach',
      cleared: 'Cleared',
      undetermined: 'Undetermined',
    }
    for (const { name, finding } of audited.verdict.principals) {
      const row = page.locator('.who', { has: page.getByText(name, { exact: true }) })
      expect(await row.innerText()).toContain(words[finding])
    }
    expect(await page.locator('#grounds dt', { hasText: 'Blame-shift' }).count()).toBe(
      Math.sign(audited.verdict.certificates.length),
    )
  },
)
