import { spawnSync } from 'node:child_process'
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { culpabenchCommand } from '../../scripts/culpabench/command.js'
import { readInputs } from '../../scripts/culpabench/inputs.js'
import { jobsFor, runJob } from '../../simulations/culpabench/schedule.js'
import { ROOT, scratchFolder, TYPESCRIPT } from '../support/command.js'
import { runProgram } from '../support/in-process.js'
import { modelServer } from '../support/model-server.js'
import { problemLine } from '../support/problems.js'

const culpabench = (...args) => runProgram(culpabenchCommand(), args)

function dataFolder(problem = problemLine(7, 7, 12)) {
  const folder = scratchFolder()
  mkdirSync(join(folder, 'gsm8k'))
  mkdirSync(join(folder, 'who-and-when/Ours'), { recursive: true })
  writeFileSync(join(folder, 'gsm8k/model-solutions.jsonl'), `\ufeff${problem}\r\n\r\n`)
  const history = [
    { role: 'human', content: 'Count the bolts.' },
    { role: 'Lead (-> Counter)', content: 'Please count.' },
    { role: 'Counter', content: "Let's assume that there are 7." },
  ]
  const trace = { question: 'Count the bolts.', history, mistake_agent: 'Counter', mistake_step: '2' }
  writeFileSync(join(folder, 'who-and-when/Ours/1.json'), JSON.stringify(trace))
  return folder
}

test('a run leaves JSON, a table and a plot', async () => {
  const out = scratchFolder()
  const { status, json } = await culpabench(...'--draws 1 --seed 5 --only attribution --json --out'.split(' '), out)
  expect(status).toBe(0)
  expect(json.families.redundancy).toMatchObject({ draws: 1, error: { audita: 0, 'single-site': 1 } })
  expect(JSON.parse(readFileSync(join(out, 'summary.json'), 'utf8'))).toEqual(json)
  expect(readFileSync(join(out, 'table.md'), 'utf8')).toContain('0.833 (0.833)')
  expect(readFileSync(join(out, 'errors.svg'), 'utf8')).toContain('>0.833</text>')
})

test('two workers give the results that one process does', async () => {
  const [out, data] = [scratchFolder(), dataFolder(problemLine(12, 12, 7))]
  const { status } = await culpabench(
    ...'--draws 21 --seed 5 --only pipeline --workers 2 --data'.split(' '),
    data,
    '--out',
    out,
  )
  expect(status).toBe(0)
  const inputs = await readInputs({ data })
  const expected = []
  for (const job of jobsFor({ experiments: ['pipeline'], seeds: [5], draws: 21 }, inputs))
    expected.push(await runJob(job, inputs))
  expect(expected.some(({ measures }) => measures.adverse)).toBe(true)
  const lines = readFileSync(join(out, 'incidents.jsonl'), 'utf8').trim().split('\n')
  expect(lines.map((line) => JSON.parse(line))).toEqual(expected)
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

test('bad usage exits with 2', () => {
  const words = [...TYPESCRIPT, 'scripts/culpabench/main.ts', '--draws', '0']
  const ended = spawnSync(process.execPath, words, { cwd: ROOT, encoding: 'utf8' })
  expect(ended).toMatchObject({ status: 2, stderr: expect.stringContaining('from 1 to') })
})

test.each([
  [{ model: 'stand-in' }, 'go together'],
  [{ endpoint: 'nowhere', model: 'stand-in' }, 'must be an http or https address'],
  [{ live: 'pinned' }, '--live needs'],
  [{ data: join(ROOT, 'protocol') }, 'must be a folder that holds'],
])('%j is refused', async (options, message) => {
  await expect(readInputs(options)).rejects.toThrow(message)
})
