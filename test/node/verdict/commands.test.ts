import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { stringify } from 'yaml'
import { exportLog } from '../../../node/auditing/export.js'
import { fingerprintOf, formatFounding } from '../../../protocol/registry/founding.js'
import { MemoryCast } from '../../../simulations/memory-cast.js'
import { SCENARIOS } from '../../../simulations/scenarios.js'
import { audita, scratchFolder } from '../../support/command.js'
import { A, B, of, row, standardOf } from '../../support/incident.js'

const AUDIT = ['audit', 'case.yaml', '--network', 'network.json', '--from', 'log']

async function sealedRedundancy({ deleting = false } = {}) {
  const cwd = scratchFolder()
  const cast = new MemoryCast()
  const { log } = cast
  const { incident, keyCommands } = await SCENARIOS.redundancy.play(cast, {})
  await exportLog(log.network, [log], join(cwd, 'whole'))
  if (deleting) log.bodies.delete(log.indexOf(keyCommands[0] as string) as number)
  await exportLog(log.network, [log], join(cwd, 'log'))
  writeFileSync(join(cwd, 'network.json'), formatFounding(log.network))
  // As Windows saves it.
  writeFileSync(join(cwd, 'case.yaml'), `\ufeff${stringify(incident).replaceAll('\n', '\r\n')}`, 'utf16le')
  const run = async (...args: string[]) => {
    const result = await audita(args, { cwd })
    return { ...result, json: args.includes('--json') && JSON.parse(result.stdout) }
  }
  return { cwd, log, run }
}

test('audit finds both planners culpable at 1/2, and another process replays the bundle to the same digest', async () => {
  const { cwd, log, run } = await sealedRedundancy()
  const audited = await run(...AUDIT, '--bundle', 'incident.audita', '--json')
  expect(audited.status).toBe(0)
  expect([A, B].map((name) => row(of(audited.json, name)))).toEqual(Array(2).fill('culpable 1/2 breach:speed'))
  expect(audited.json).toMatchObject({ suspect: [], missing: [], equivocations: [], certificates: [] })

  const replayed = await run('replay', 'incident.audita')
  expect(replayed).toMatchObject({ status: 0, stderr: expect.stringContaining(fingerprintOf(log.network)) })
  expect(replayed.stdout).toContain(`Digest ${audited.json.digest}`)

  writeFileSync(join(cwd, 'cut.audita'), readFileSync(join(cwd, 'incident.audita')).subarray(0, -9))
  const cut = await run('replay', 'cut.audita', '--network', 'network.json', '--json')
  expect(cut.json.error.message).toContain('cut.audita')
  expect(cut.status).not.toBe(0)
})

test('a lost command is an integrity finding, and a copy that holds it shows the bundle to be incomplete', async () => {
  const { run } = await sealedRedundancy({ deleting: true })
  const audited = await run(...AUDIT, '--bundle', 'incident.audita')
  expect(audited).toMatchObject({ status: 1, stdout: expect.stringContaining('Missing (1)') })
  const { status, json } = await run(
    'replay',
    'incident.audita',
    '--network',
    'network.json',
    '--from',
    'whole',
    '--json',
  )
  expect(json.replay).toMatchObject({ reproduced: true, live: { withheld: [{ kind: 'command' }], later: [] } })
  expect(status).toBe(1)
})

test('another standard shows whose finding would change, and one with mistakes is refused by line', async () => {
  const { cwd, run } = await sealedRedundancy()
  writeFileSync(join(cwd, 'lax.yaml'), standardOf([]))
  expect((await run(...AUDIT, '--standard', 'lax.yaml')).stdout).toContain(`${A}: culpable would become involved`)
  writeFileSync(
    join(cwd, 'typo.yaml'),
    standardOf([{ name: 'a', binds: ['vendor-a/planer', 'vendor-b/*'], require: true }]),
  )
  expect((await run('standard', 'check', 'typo.yaml', ...AUDIT.slice(2), '--json')).json).toMatchObject({
    valid: true,
    warnings: [{ line: 7, message: expect.stringContaining('vendor-a/planer') }],
  })
  writeFileSync(join(cwd, 'bad.yaml'), 'format: audita-standard/1\nname: bad\nlateness: soon\nduties: []\n')
  expect(await run('standard', 'check', 'bad.yaml', '--json')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/^bad.yaml:3: lateness/),
    json: { valid: false, mistakes: [{ line: 3 }] },
  })
})
