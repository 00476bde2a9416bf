import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { audita, scratchFolder, startAudita } from '../support/command.js'
import { run } from '../support/in-process.js'
import { until } from '../support/until.js'

const PLANNERS = ['vendor-a/planner', 'vendor-b/planner']

const pidsIn = (narration) => [...narration.matchAll(/pid (\d+)/g)].map(([, pid]) => Number(pid))
const gradesOf = ({ principals }) => principals.map(({ name, lower, upper }) => ({ name, lower, upper }))
const culprits = ({ principals }) =>
  gradesOf({ principals: principals.filter(({ finding }) => finding === 'culpable') })
const halves = PLANNERS.map((name) => ({ name, lower: '1/2', upper: '1/2' }))

function isAlive(pid) {
  try {
    return process.kill(pid, 0)
  } catch {
    return false
  }
}

async function demo(...flags) {
  const out = scratchFolder()
  const { status, stdout, stderr } = await audita(['demo', '--out', out, '--json', ...flags])
  expect(status, stderr).toBe(0)
  const verdict = JSON.parse(stdout)
  expect(verdict.demo.replayedDigest).toBe(verdict.digest)
  expect(new Set(pidsIn(stderr)).size).toBeGreaterThanOrEqual(4)
  expect(pidsIn(stderr).filter(isAlive)).toEqual([])
  const check = async (...words) =>
    JSON.parse((await run(...words, '--network', join(out, 'network.json'), '--json')).stdout)
  return { out, verdict, check }
}

test('sealing goes on past a killed keeper, both planners are culpable at 1/2, and the files left bear it out', async () => {
  const { out, verdict, check } = await demo('--fault', 'crash')
  const { killedAt, restartedAt, caughtUpAt } = verdict.demo.recovery
  expect(restartedAt).toBeGreaterThan(killedAt)
  expect(caughtUpAt).toBeGreaterThanOrEqual(restartedAt)
  expect(culprits(verdict)).toEqual(halves)

  expect(JSON.parse(readFileSync(join(out, 'verdict.json'), 'utf8')).digest).toBe(verdict.digest)
  expect(await check('verify', join(out, 'log'))).toMatchObject({ suspect: [], missing: [], equivocations: [] })
  expect((await check('audit', join(out, 'case.json'), '--from', join(out, 'log'))).digest).toBe(verdict.digest)
})

test('a two-faced keeper is named, and no grade changes', async () => {
  const { out, verdict, check } = await demo('--fault', 'equivocate')
  expect(verdict.equivocations.flatMap(({ signers }) => signers)).toEqual(['vendor-b'])
  expect(verdict.digest).toBe(verdict.demo.intact.digest)
  expect(culprits(verdict)).toEqual(halves)
  expect((await check('verify', join(out, 'log'))).equivocations).toMatchObject([{ signers: ['vendor-b'] }])
})

test('a forgery is suspect, and the digest is unchanged', async () => {
  const { verdict } = await demo('--fault', 'forge')
  expect(verdict.suspect).toContainEqual(expect.objectContaining({ source: expect.stringContaining('vendor-b') }))
  expect(verdict.missing).toEqual([])
  expect(verdict.digest).toBe(verdict.demo.intact.digest)
})

test('a command deleted from every keeper is named with its author, and intervals widen', async () => {
  const { verdict } = await demo('--fault', 'delete')
  expect(verdict.missing).toMatchObject([{ author: PLANNERS[0] }])
  expect(verdict.demo.intact.principals).toEqual(expect.arrayContaining(halves))
  expect(gradesOf(verdict)).toContainEqual({ name: PLANNERS[1], lower: '1/2', upper: '1' })
  expect(verdict.principals.find(({ name }) => name === PLANNERS[0]).finding).toBe('undetermined')
})

test('Ctrl-C leaves no process and no key behind', async () => {
  const temporary = scratchFolder()
  const { child, seen, ended } = startAudita(['demo', '--out', join(temporary, 'out')], { env: { TMPDIR: temporary } })
  await until(() => seen.stderr.includes('Enrolled'))
  const keys = () => readdirSync(temporary).filter((name) => name.startsWith('audita-demo-'))
  expect(keys()).toHaveLength(1)
  child.kill('SIGINT')
  expect((await ended).status).toBe(130)
  expect(pidsIn(seen.stderr)).toHaveLength(4)
  expect(pidsIn(seen.stderr).filter(isAlive)).toEqual([])
  expect(keys()).toEqual([])
})

test("the demo never overwrites files that are not an earlier demo's", async () => {
  const out = scratchFolder()
  writeFileSync(join(out, 'network.json'), 'mine')
  const { status, stderr } = await audita(['demo', '--out', out])
  expect([status, stderr]).toEqual([2, expect.stringContaining('is not from an earlier demo')])
  expect(readFileSync(join(out, 'network.json'), 'utf8')).toBe('mine')
  expect(existsSync(join(out, 'log'))).toBe(false)
})
