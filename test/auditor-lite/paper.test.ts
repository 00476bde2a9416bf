import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { ROOT } from '../support/command.js'

test('each file that the map from the paper to code and tests names is there', () => {
  const [, table] = readFileSync(join(ROOT, 'docs/architecture.md'), 'utf8').split('| paper | code | test |')
  const paths = [...table.matchAll(/`(\S+\.ts)`/g)].map(([, path]) =>
    path.startsWith('/') ? path : join(path.endsWith('.test.ts') ? 'test' : '', 'auditor-lite', path),
  )
  expect(paths.length).toBeGreaterThan(40)
  expect(paths.filter((path) => !existsSync(join(ROOT, path)))).toEqual([])
})
