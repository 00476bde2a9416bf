// Chromium, as the system's package manager installs it.
import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { type Browser, type BrowserContextOptions, chromium } from 'playwright-core'
import { afterAll, beforeAll, onTestFinished } from 'vitest'

function findChromium() {
  const folders = (process.env.PATH ?? '').split(delimiter)
  const names = ['chromium', 'chromium-browser', 'google-chrome']
  const found =
    process.env.CHROMIUM ?? names.flatMap((name) => folders.map((each) => join(each, name))).find(existsSync)
  if (!found) throw new Error('No Chromium is on PATH. Install it (apt-get install chromium), or set CHROMIUM.')
  return found
}

/** Returns a way to open a page. `problems` collects script errors, policy violations and dialogs. */
export function withBrowser() {
  let browser: Browser
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: findChromium() })
  })
  afterAll(() => browser?.close())
  return async (url: string, options: BrowserContextOptions = {}) => {
    const page = await browser.newPage(options)
    onTestFinished(() => page.close())
    // The test's own time-out is the only limit.
    page.setDefaultTimeout(0)
    const [problems, requests]: string[][] = [[], []]
    page.on('pageerror', (error) => problems.push(error.message))
    page.on('console', (message) => message.type() === 'error' && problems.push(message.text()))
    page.on('dialog', (dialog) => problems.push(dialog.message()) && dialog.dismiss())
    page.on('request', (request) => requests.push(request.url()))
    await page.goto(url)
    return { page, problems, requests }
  }
}

export const PHONE = { viewport: { width: 360, height: 740 } }

export function overflowOf(page) {
  return page.evaluate(() => document.documentElement.scrollWidth - document.documentElement.clientWidth)
}
