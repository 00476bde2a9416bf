import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test, vi } from 'vitest'
import { auditIncident, recordIncident } from '../../node/demo/incident.js'
import * as narrator from '../../node/demo/narrator.js'
import { leaveResults } from '../../node/demo/results.js'
import { inOwnProcess } from '../../node/keeper/launch.js'
import { LocalNetwork } from '../../node/keeper/local-network.js'
import { bundledCommand } from '../../scripts/bundled-command.js'
import { SCENARIOS } from '../../simulations/scenarios.js'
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

async function checkIn(out, ...words) {
  return (await run(...words, '--network', join(out, 'network.json'), '--json')).json
}

test('sealing goes on past a killed keeper, both planners are culpable at 1/2, and the files left bear it out', async () => {
  const out = scratchFolder()
  const { status, stdout, stderr } = await audita(['demo', '--out', out, '--json', '--fault', 'crash'])
  expect(status, stderr).toBe(0)
  const verdict = JSON.parse(stdout)
  expect(verdict.demo.replayedDigest).toBe(verdict.digest)
  expect(new Set(pidsIn(stderr)).size).toBe(5)
  expect(pidsIn(stderr).filter(isAlive)).toEqual([])
  const { killedAt, restartedAt, caughtUpAt } = verdict.demo.recovery
  expect(restartedAt).toBeGreaterThan(killedAt)
  expect(caughtUpAt).toBeGreaterThanOrEqual(restartedAt)
  expect(culprits(verdict)).toEqual(halves)

  expect(JSON.parse(readFileSync(join(out, 'verdict.json'), 'utf8')).digest).toBe(verdict.digest)
  expect(await checkIn(out, 'verify', join(out, 'log'))).toMatchObject({ suspect: [], missing: [], equivocations: [] })
  expect((await checkIn(out, 'audit', join(out, 'case.json'), '--from', join(out, 'log'))).digest).toBe(verdict.digest)
})

// One network of real processes serves all three faults. Each leaves it fit for the next, but for the deletion.
test('an equivocation, a forgery and a deletion are each caught, and each bundle replays', async () => {
  vi.spyOn(narrator, 'say').mockReturnValue()
  vi.spyOn(narrator, 'step').mockReturnValue()
  const launch = inOwnProcess(bundledCommand)
  const keepers = await LocalNetwork.found(scratchFolder(), { heartbeatMs: 1_000, launch })
  onTestFinished(() => keepers.kill())
  await keepers.start()
  const { played } = await recordIncident(keepers, SCENARIOS.redundancy, { seed: 0 }, false)
  const under = async (fault) => {
    const { intact, audited } = await auditIncident(keepers, played, fault)
    const out = scratchFolder()
    await leaveResults(out, keepers.network, audited)
    const replayed = await run('replay', join(out, 'incident.audita'), '--json')
    expect([replayed.status, replayed.json.digest]).toEqual([0, audited.verdict.digest])
    expect(culprits(intact.verdict)).toEqual(halves)
    return { out, intact: intact.verdict, verdict: audited.verdict }
  }

  const twoFaced = await under('equivocate')
  expect(twoFaced.verdict.equivocations.flatMap(({ signers }) => signers)).toEqual(['vendor-b'])
  expect(twoFaced.verdict.digest).toBe(twoFaced.intact.digest)
  const { equivocations } = await checkIn(twoFaced.out, 'verify', join(twoFaced.out, 'log'))
  expect(equivocations).toMatchObject([{ signers: ['vendor-b'] }])

  const forged = await under('forge')
  const fromForger = expect.objectContaining({ source: expect.stringContaining('vendor-b') })
  expect(forged.verdict.suspect).toContainEqual(fromForger)
  expect([forged.verdict.missing, forged.verdict.digest]).toEqual([[], forged.intact.digest])

  const { verdict } = await under('delete')
  expect(verdict.missing).toMatchObject([{ author: PLANNERS[0] }])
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
  await expect(run('demo', '--out', out)).rejects.toThrow('is not from an earlier demo')
  expect(readFileSync(join(out, 'network.json'), 'utf8')).toBe('mine')
  expect(existsSync(join(out, 'log'))).toBe(false)
})
