import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { expect, test } from 'vitest'
import { readInputs } from '../../scripts/culpabench/inputs.js'
import { jobsFor, runJob } from '../../simulations/culpabench/schedule.js'
import { ROOT, scratchFolder } from '../support/command.js'
import { modelServer } from '../support/model-server.js'
import { problemLine } from '../support/problems.js'

async function culpabench(...args) {
  const child = spawn(process.execPath, ['--import', 'tsx', 'scripts/culpabench/main.ts', ...args], { cwd: ROOT })
  const [stdout, stderr, [status]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')])
  return { status, stdout, stderr }
}

function dataFolder() {
  const folder = scratchFolder()
  mkdirSync(join(folder, 'gsm8k'))
  mkdirSync(join(folder, 'who-and-when/Ours'), { recursive: true })
  writeFileSync(join(folder, 'gsm8k/model-solutions.jsonl'), `\ufeff${problemLine(7, 7, 12)}\r\n\r\n`)
  const history = [
    { role: 'human', content: 'Count the bolts.' },
    { role: 'Lead (-> Counter)', content: 'Please count.' },
    { role: 'Counter', content: "Let's assume that there are 7." },
  ]
  const trace = { question: 'Count the bolts.', history, mistake_agent: 'Counter', mistake_step: '2' }
  writeFileSync(join(folder, 'who-and-when/Ours/1.json'), JSON.stringify(trace))
  return folder
}

test('two workers give the results that one process does, as JSON, a table and a plot', async () => {
  const out = scratchFolder()
  const { status, stdout } = await culpabench(
    ...'--draws 3 --seed 5 --only attribution --workers 2 --json --out'.split(' '),
    out,
  )
  expect(status).toBe(0)
  expect(JSON.parse(stdout).families.redundancy).toMatchObject({ draws: 3, error: { audita: 0, 'single-site': 1 } })
  expect(readFileSync(join(out, 'table.md'), 'utf8')).toContain('0.833 (0.833)')
  expect(readFileSync(join(out, 'errors.svg'), 'utf8')).toContain('>0.833</text>')
  const results = readFileSync(join(out, 'incidents.jsonl'), 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))
  const jobs = jobsFor({ experiments: ['attribution'], seeds: [5], draws: 3 }, {})
  expect(results).toMatchObject(jobs)
  expect(results.at(-1)).toEqual(await runJob(jobs.at(-1), {}))
})

test('with data and an endpoint, the live pipeline, the judges and Who&When all run', async () => {
  const { url } = await modelServer(() => 'Step: 2. Answer: NO. Half: SECOND.\nA: 7')
  const given = ['--data', dataFolder(), '--endpoint', url, '--out', scratchFolder()]
  const { status, stdout } = await culpabench(
    ...'--draws 1 --only pipeline who-and-when --model stand-in --live pinned --json'.split(' '),
    ...given,
  )
  expect(status).toBe(0)
  const figures = Object.values(JSON.parse(stdout).experiments).flatMap((experiment) => experiment.figures)
  expect(Object.fromEntries(figures.map(({ label, ours }) => [label, ours]))).toMatchObject({
    'Live: deployable': '0.000',
    'Right step: structural': '1.000',
    'Right step: judge-all-at-once': '1.000',
    'Right step: judge-step-by-step': '0.000',
    'Right agent: random': '0.333',
  })
})

test('bad usage exits with 2', async () => {
  expect(await culpabench('--draws', '0')).toMatchObject({ status: 2, stderr: expect.stringContaining('from 1 to') })
})

test.each([
  [{ model: 'stand-in' }, 'go together'],
  [{ endpoint: 'nowhere', model: 'stand-in' }, 'must be an http or https address'],
  [{ live: 'pinned' }, '--live needs'],
  [{ data: join(ROOT, 'protocol') }, 'must be a folder that holds'],
])('%j is refused', async (options, message) => {
  await expect(readInputs(options)).rejects.toThrow(message)
})
