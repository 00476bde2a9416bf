// The pages' scripts and styles. The build leaves them in a file beside this module, so an installed package needs
// no bundler; run from the source, they are bundled when they are first asked for.
import { existsSync } from 'node:fs'
import { readFile } from 'node:fs/promises'
import { fileURLToPath } from 'node:url'
import type * as Esbuild from 'esbuild'
import type { Assets } from '../../auditor-lite/report/page/document.js'

const PAGES = {
  report: ['auditor-lite/report/browser/main.ts', 'auditor-lite/report/browser/report.css'],
  console: ['node/watch/console/browser/main.ts', 'node/watch/console/browser/console.css'],
} as const
type Page = keyof typeof PAGES

export const BUILT_PAGES = new URL('pages.json', import.meta.url)

/** A third of a page would otherwise be zod's messages in other languages. */
const ENGLISH_ONLY: Esbuild.Plugin = {
  name: 'english-only',
  setup: (build) => build.onLoad({ filter: /zod.v4.locales.index\.js$/ }, () => ({ contents: 'export {}' })),
}

const loaded = new Map<Page, Promise<Assets>>()

export function assetsOf(page: Page): Promise<Assets> {
  const assets = loaded.get(page) ?? (existsSync(BUILT_PAGES) ? readBuilt(page) : bundle(page))
  loaded.set(page, assets)
  return assets
}

/** What the build writes to `BUILT_PAGES`. */
export async function bundlePages(): Promise<Record<Page, Assets>> {
  return { report: await bundle('report'), console: await bundle('console') }
}

async function readBuilt(page: Page): Promise<Assets> {
  return JSON.parse(await readFile(BUILT_PAGES, 'utf8'))[page]
}

async function bundle(page: Page): Promise<Assets> {
  // By a name that no bundler follows, so that a bundle of the command does not take esbuild in.
  const name = 'esbuild'
  const { build }: typeof Esbuild = await import(name)
  const { outputFiles } = await build({
    absWorkingDir: sourceFolder(PAGES[page][0]),
    entryPoints: [...PAGES[page]],
    outdir: 'unwritten',
    write: false,
    bundle: true,
    minify: true,
    format: 'esm',
    target: 'es2022',
    logLevel: 'error',
    plugins: [ENGLISH_ONLY],
  })
  const text = (ending: string): string => outputFiles.find(({ path }) => path.endsWith(ending))?.text.trim() ?? ''
  return { script: text('.js'), style: text('.css') }
}

/** This module may be running from the source, from dist/, or from a bundle somewhere inside the project. */
function sourceFolder(entry: string): string {
  for (let folder = new URL('.', import.meta.url); ; folder = new URL('..', folder)) {
    if (existsSync(new URL(entry, folder))) return fileURLToPath(folder)
    if (new URL('..', folder).href === folder.href) {
      throw new Error(`${fileURLToPath(BUILT_PAGES)} is missing, and so is the source. Install audita again.`)
    }
  }
}
