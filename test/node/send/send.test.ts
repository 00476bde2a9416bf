import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { readLines } from '../../../node/send/lines.js'
import { audita, scratchFolder } from '../../support/command.js'
import { run } from '../../support/in-process.js'
import { proxyOf } from '../../support/keeper-proxy.js'
import { sharedNetwork } from '../../support/network.js'
import { enrol, sealedOf } from '../../support/recording.js'

let net: Awaited<ReturnType<typeof sharedNetwork>>
let careless: string[]
beforeAll(async () => {
  net = await sharedNetwork()
  careless = await enrol(net, 'operator/careless')
})
afterAll(() => net.close())

const LINES = [
  '{"label": "plan", "to": "vendor-a/agv", "payload": {"goal": "Tür 4"}}',
  '{"kind": "report", "cites": ["plan", "mandate"], "needs": "any", "effect": {"actuator": "agv", "state": 1.5}}',
]

function fileOf(content: string | Buffer) {
  const path = join(scratchFolder(), 'messages.jsonl')
  writeFileSync(path, content)
  return path
}

test('lines from standard input are sealed, and a line cites an earlier one by its label', async () => {
  const flags = await enrol(net, 'operator/planner')
  const { status, stdout } = await audita(['send', ...flags], { input: LINES.join('\n') })
  const [plan, report] = await sealedOf(net, 'operator/planner')
  expect(status).toBe(0)
  expect(stdout).toMatch(new RegExp(`line 1  ${plan.id}  sealed at \\d+\n.*\noperator/planner: 2 sealed.\n$`))
  expect(report).toMatchObject({ cites: [plan.id, plan.cites[0]], needs: 1, effect: { actuator: 'agv', state: 1.5 } })
})

test('a file gives the same messages with a byte-order mark, as UTF-16, with CRLF and with blank lines', async () => {
  const flags = await enrol(net, 'operator/windows')
  const text = LINES.join('\n')
  const forms = [
    `\ufeff${text}`,
    Buffer.from(`\ufeff${text}`, 'utf16le'),
    LINES.join('\r\n'),
    `\n${LINES.join('\n \n')}\n\n`,
  ]
  for (const form of forms) expect((await run('send', fileOf(form), ...flags, '--json')).json.sealed).toBe(2)
  const payloads = (await sealedOf(net, 'operator/windows')).map(({ payload }) => payload)
  expect(payloads).toEqual(forms.flatMap(() => [{ goal: 'Tür 4' }, null]))
})

test.each([
  ['{"payload": ', 'not valid JSON'],
  ['[1]', 'one JSON object'],
  ['{"speed": 2}', 'your own data goes in payload'],
  ['{"cites": "later"}', 'no earlier line has that label'],
  ['{"label": "plan"}', 'line 1 has the label'],
  [`{"cites": "${'a'.repeat(64)}"}`, 'which no keeper holds'],
  ['{"time": "2026-03-01T14:05:10"}', 'with its zone'],
  ['{"time": "2020-03-01T14:05:10Z"}', "before that of the author's last message"],
  ['{"payload": 1784995767655639001}', 'Put it in quotes'],
  ['{"cites": "plan", "needs": 2}', 'citations needed'],
  ['{"kind": "receipt"}', 'a receipt must be'],
  ['{"subject": "someone"}', 'not enrolled as a bridge'],
])('the bad line %s is named by number, and nothing is sent', async (line, cause) => {
  const failure = await run('send', fileOf(`${LINES[0]}\n\n${line}\n`), ...careless).catch((error) => error)
  expect(failure).toMatchObject({ name: 'InputError', message: expect.stringContaining(cause) })
  expect(failure.message).toMatch(/messages\.jsonl:3: .*\nNothing was sent\.$/)
  expect((await run('send', fileOf(''), ...careless, '--json')).json.unsealed).toBe(0)
  expect(await sealedOf(net, 'operator/careless')).toEqual([])
})

test('with no keeper to take them the output says so, and the same command then finishes without a duplicate', async () => {
  const flags = await enrol(net, 'operator/patient')
  const file = fileOf(LINES.join('\n'))
  const down = await proxyOf(net, 'operator', ({ path }) =>
    path === '/v1/messages' ? Promise.reject(new Error('down')) : undefined,
  )
  const failed = await run('send', file, ...flags, '--keeper', down, '--timeout', '0.1')
  expect(failed.status).toBe(3)
  expect(failed.stdout).toContain('0 sealed, 2 signed and not yet taken by any keeper')
  expect((await run('send', file, ...flags, '--json')).json).toMatchObject({ sealed: 2, unsealed: 0 })
  expect(await sealedOf(net, 'operator/patient')).toHaveLength(2)
})

test.each(['2026-03-01T15:05:10+01:00', '2026-03-01 15:05:10+0100', '2026-03-01T14:05:10.000000Z'])(
  '%s is one time',
  (time) => {
    expect(readLines(JSON.stringify({ time }), 'file')[0].message.time).toBe(Date.UTC(2026, 2, 1, 14, 5, 10))
  },
)

test('accepted is not called sealed', async () => {
  const flags = await enrol(net, 'operator/hasty')
  const mute = await proxyOf(net, 'operator', ({ path }) => (path === '/v1/lookup' ? new Promise(() => {}) : undefined))
  const { status, json } = await run(
    'send',
    fileOf(LINES[0]),
    ...flags,
    '--keeper',
    mute,
    '--until',
    'accepted',
    '--json',
  )
  expect([status, json]).toMatchObject([0, { sealed: 0, accepted: 1, messages: [{ line: 1, status: 'accepted' }] }])
})
