import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect, test } from 'vitest'
import { ROOT, scratchFolder } from './support/command.js'
import { run } from './support/in-process.js'
import { blocksOf, runShell } from './support/shell.js'

const read = (page) => readFileSync(join(ROOT, page), 'utf8')
const pages = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs')).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
]

test("the README's commands start a network, seal messages and verify them", async () => {
  const folder = scratchFolder()
  const { status, output } = await runShell(blocksOf('README.md', 'A network of your own', 'sh'), folder)
  expect(status, output).toBe(0)
  const { json } = await run('verify', join(folder, 'log'), '--network', join(folder, 'net/network.json'), '--json')
  expect(json).toMatchObject({ certified: 2, suspect: [], missing: [], equivocations: [] })
})

test.each(pages)('every link in %s leads to a file and a heading', (page) => {
  const links = [...read(page).matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)]+))?\)/g)]
  const broken = links.filter(([, path, anchor]) => {
    const target = path ? join(dirname(page), path) : page
    if (!existsSync(join(ROOT, target))) return true
    const headings = () => [...read(target).matchAll(/^#+ (.*)$/gm)].map(([, text]) => text.toLowerCase())
    return anchor && !headings().some((text) => text.replace(/[^\w -]/g, '').replaceAll(' ', '-') === anchor)
  })
  expect(broken.map(([link]) => link)).toEqual([])
})

test('the map of the paper names only files that exist', () => {
  const map = read('docs/architecture.md').split('## The paper, in code and tests')[1]
  const paths = [...map.matchAll(/`([^`]+\.ts)`/g)].map(([, path]) =>
    path.startsWith('/') ? path : `${path.endsWith('.test.ts') ? 'test/' : ''}auditor-lite/${path}`,
  )
  expect(paths.length).toBeGreaterThan(30)
  expect(paths.filter((path) => !existsSync(join(ROOT, path)))).toEqual([])
})
