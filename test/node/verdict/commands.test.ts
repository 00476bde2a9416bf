import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { stringify } from 'yaml'
import { checkStandard } from '../../../auditor-lite/verdict/standard/standard.js'
import { exportLog } from '../../../node/auditing/export.js'
import { writeKeyFile } from '../../../node/files/key-file.js'
import { encryptPayload } from '../../../protocol/record/encryption.js'
import { fingerprintOf, formatFounding } from '../../../protocol/registry/founding.js'
import { MemoryCast } from '../../../simulations/memory-cast.js'
import { SCENARIOS } from '../../../simulations/scenarios.js'
import { audita, scratchFolder } from '../../support/command.js'
import { run } from '../../support/in-process.js'
import { A, B, CASE, Incident, of, row, SPEED, standardOf } from '../../support/incident.js'

/** A folder with the log, its founding file and the case. */
async function published(log, incident = {}) {
  const folder = scratchFolder()
  const path = (name) => join(folder, name)
  const save = (name, content, encoding = 'utf8') => {
    writeFileSync(path(name), content, encoding)
    return path(name)
  }
  await exportLog(log.network, [log], path('log'))
  const network = ['--network', save('network.json', formatFounding(log.network))]
  const copy = [...network, '--from', path('log')]
  // As Windows saves it.
  const asked = save('case.yaml', `\ufeff${stringify(incident).replaceAll('\n', '\r\n')}`, 'utf16le')
  return {
    path,
    save,
    network,
    copy,
    bundle: path('incident.audita'),
    audit: (...more) => run('audit', asked, ...copy, ...more),
  }
}

async function facility() {
  const cast = new MemoryCast()
  return { log: cast.log, ...(await SCENARIOS.redundancy.play(cast, {})) }
}

test('audit finds both planners culpable at 1/2, and another process replays the bundle to the same digest', async () => {
  const { log, incident } = await facility()
  const { audit, bundle, save, network } = await published(log, incident)
  const audited = await audit('--bundle', bundle, '--json')
  expect(audited.status).toBe(0)
  expect([A, B].map((name) => row(of(audited.json, name)))).toEqual(Array(2).fill('culpable 1/2 breach:speed'))
  expect(audited.json).toMatchObject({ suspect: [], missing: [], equivocations: [], certificates: [] })

  const replayed = await audita(['replay', bundle])
  expect(replayed).toMatchObject({ status: 0, stderr: expect.stringContaining(fingerprintOf(log.network)) })
  expect(replayed.stdout).toContain(`Digest ${audited.json.digest}`)

  const cut = save('cut.audita', readFileSync(bundle).subarray(0, -9))
  await expect(run('replay', cut, ...network)).rejects.toThrow('cut.audita')
})

test('a lost command is an integrity finding, and a copy that holds it shows the bundle to be incomplete', async () => {
  const { log, incident, keyCommands } = await facility()
  const whole = await published(log)
  log.bodies.delete(log.indexOf(keyCommands[0]))
  const { audit, bundle } = await published(log, incident)
  expect(await audit('--bundle', bundle)).toMatchObject({ status: 1, stdout: expect.stringContaining('Missing (1)') })
  const { status, json } = await run('replay', bundle, ...whole.copy, '--json')
  expect(json.replay).toMatchObject({ reproduced: true, live: { withheld: [{ kind: 'command' }], later: [] } })
  expect(status).toBe(1)
})

test('another standard shows whose finding would change, and a case with no stack is told which to name', async () => {
  const { log, incident } = await facility()
  const { audit, save } = await published(log, incident)
  const { stdout } = await audit('--standard', save('lax.yaml', standardOf([])))
  expect(stdout).toContain(`${A}: culpable would become involved`)
  save('case.yaml', stringify({ ...incident, stack: undefined }))
  expect((await audit()).stderr).toContain('add `stack: { name: facility }`')
  expect((await audit('--no-stack')).stderr).not.toContain('stack')
})

test('a bundle that was audited with an equations file asks for that file', async () => {
  const { log, incident } = await facility()
  const { audit, bundle, save, network } = await published(log, incident)
  const model = { context: { [A]: true }, equations: { harm: A }, outcome: { variable: 'harm', value: true } }
  const stack = ['--stack-equations', save('model.json', JSON.stringify(model))]
  await audit(...stack, '--bundle', bundle)
  await expect(run('replay', bundle, ...network)).rejects.toMatchObject({ code: 'no-stack' })
  expect((await run('replay', bundle, ...network, ...stack)).status).toBe(0)
})

test('--key opens an encrypted payload for the duties, and the bundle then replays without the key', async () => {
  const incident = new Incident({ duties: [{ ...SPEED, with: { field: 'payload.speed', max: 1.5 } }] })
  const { log } = incident
  const readers = [{ name: 'insurer', key: log.identity('insurer').signer.publicKey }]
  incident.harm(900, [incident.send(A, 100, { kind: 'command', payload: encryptPayload({ speed: 2 }, A, readers) })])
  const { audit, bundle, network, path } = await published(incident.close().log, { ...CASE, stack: undefined })
  const closed = await audit('--json')
  expect(closed).toMatchObject({ status: 0, json: { missing: [{ author: A, cause: 'encrypted' }] } })
  expect(of(closed.json, A).duties).toMatchObject([{ status: 'not-evaluable' }])

  await writeKeyFile(path('insurer.key'), 'insurer', log.secretOf('insurer'))
  const { json } = await audit('--key', path('insurer.key'), '--bundle', bundle, '--json')
  expect([json.missing, of(json, A).duties[0]?.status]).toEqual([[], 'breached'])
  expect(await run('replay', bundle, ...network, '--json')).toMatchObject({ status: 0, json: { digest: json.digest } })
})

test('standard check warns of a name that nobody has, and refuses a mistake by its line', async () => {
  const { copy, save } = await published(new Incident().log)
  const typo = save('typo.yaml', standardOf([{ name: 'a', binds: ['vendor-a/planer', 'vendor-b/*'], require: true }]))
  expect((await run('standard', 'check', typo, ...copy, '--json')).json).toMatchObject({
    valid: true,
    warnings: [{ line: 7, message: expect.stringContaining('vendor-a/planer') }],
  })
  const bad = save('bad.yaml', 'format: audita-standard/1\nname: bad\nlateness: soon\nduties: []\n')
  expect(await run('standard', 'check', bad, '--json')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('bad.yaml:3: lateness'),
    json: { valid: false, mistakes: [{ line: 3 }] },
  })
})

test('standard show prints the text that is in force, so that it can be saved, or says that none is', async () => {
  const { log } = new Incident()
  const text = `# Amended:\té\n${standardOf([{ ...SPEED, binds: [B] }])}\n`
  log.enact('insurer', [{ type: 'standard', name: 'test', text }])
  log.seal()
  const { copy } = await published(log)
  expect((await run('standard', 'show', ...copy)).stdout).toBe(text)
  expect((await run('standard', 'show', ...copy, '--json')).json).toMatchObject({
    text,
    registered: { sealedAt: log.time },
  })
  const none = await published(new Incident({ duties: null }).log)
  await expect(run('standard', 'show', ...none.copy)).rejects.toMatchObject({ code: 'no-standard' })
})

test('standard duties prints the eight ready duties, each with parameters that a standard accepts', async () => {
  const [{ json }, { stdout }] = [await run('standard', 'duties', '--json'), await run('standard', 'duties')]
  expect(json.duties).toHaveLength(8)
  for (const { name, example } of json.duties) {
    expect(stdout).toContain(example)
    const text = `format: audita-standard/1\nname: a\nduties: [{ name: a, binds: x, use: ${name}, with: ${example} }]`
    expect(checkStandard(text).mistakes).toEqual([])
  }
})
