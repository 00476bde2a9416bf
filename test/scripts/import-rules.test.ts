import { expect, test } from 'vitest'
import { findForbiddenImports } from '../../scripts/import-rules.js'

const problems = (files) => findForbiddenImports(new Map(Object.entries(files)))

test('imports that point up the layout pass', () => {
  expect(
    problems({
      'keeper/a.ts': "import { x } from '../protocol/b.js'",
      'protocol/b.ts': "import type * as C from 'node:crypto'",
      'node/cli/c.ts': "await import('../../simulations/d.js')",
    }),
  ).toEqual([])
})

test.each([
  ['protocol/a.ts', "import type { K } from '../keeper/k.js'", 'may not import keeper/k.ts'],
  ['auditor-lite/a.ts', "export { k } from '../keeper/k.js'", 'may not import keeper/k.ts'],
  ['node/keeper/a.ts', "await import('../../simulations/s.js')", 'may not import simulations/s.ts'],
  ['protocol/a.ts', "import { readFile } from 'node:fs'", 'runs in a browser'],
])('%s is stopped from: %s', (path, text, problem) => {
  expect(problems({ [path]: text })).toEqual([expect.stringContaining(problem)])
})

test('the oracle cannot reach the engine through another file', () => {
  expect(
    problems({
      'simulations/oracle/a.ts': "import { b } from '../b.js'",
      'simulations/b.ts': "import { grade } from '../auditor-lite/causal/grade.js'",
    }),
  ).toEqual([expect.stringContaining('shares no code with the engine')])
})
