import { appendFileSync, copyFileSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { processStack } from '../../../node/stacks/process-stack.js'
import { ROOT, scratchFolder } from '../../support/command.js'
import { sideBySide, stage } from '../../support/staged-incident.js'

const EXAMPLE = join(ROOT, 'docs/examples/oven_stack.py')

/** A stack that is well behaved until it is asked to run, and then does `misdeed`. It notes each of its process ids. */
function scripted(misdeed: string, opened = '{ interventions: {} }') {
  const file = join(scratchFolder(), 'stack.cjs')
  writeFileSync(
    file,
    `require('fs').appendFileSync(__filename + '.pids', process.pid + ' ')
    require('readline').createInterface({ input: process.stdin }).on('line', (line) => {
      const { id, type } = JSON.parse(line)
      const say = (answer) => console.log(JSON.stringify({ id, ...answer }))
      if (type === 'describe') say({ name: 'scripted', version: 1, kind: 'pinned' })
      else if (type === 'open') say(${opened})
      else { ${misdeed} }
    })`,
  )
  const expectEnded = () => {
    const pids = readFileSync(`${file}.pids`, 'utf8').trim().split(' ').map(Number)
    for (const pid of pids) expect(() => process.kill(pid, 0)).toThrow(/ESRCH/)
  }
  return { words: [process.execPath, file], expectEnded }
}

test('the Python example certifies two overheated settings at 1/2 and clears a safe one', async () => {
  const heat = (degrees: number) => ({ actuator: 'oven', state: { heat: degrees } })
  const settings = [
    ['safe', 180],
    ['a', 260],
    ['b', 280],
  ] as const
  const staged = await stage(
    [
      ...settings.map(([name, degrees]) => ({ name, effect: heat(degrees) })),
      { name: 'harm', by: 'oven', kind: 'report', cites: ['safe', 'a', 'b'], effect: heat(280) },
    ],
    { reporters: { oven: ['oven'] } },
  )
  const { grades, certification } = await staged.ask(await processStack(['python3', EXAMPLE]), {
    isOutcome: ({ effect }) => Number(Object(effect?.state).heat) > 250,
  })
  expect(grades).toEqual({ safe: '0', a: '1/2', b: '1/2' })
  expect(certification).toMatchObject({ exact: true, mismatch: null, actionMatch: { agreeing: 1, of: 1 } })
})

test("a program's digest follows its code, arguments and parameters, and not where it lies", async () => {
  const copy = join(scratchFolder(), 'elsewhere.py')
  copyFileSync(EXAMPLE, copy)
  const { digest } = await processStack(['python3', EXAMPLE])
  expect((await processStack(['python3', copy])).digest).toBe(digest)
  expect((await processStack(['python3', copy, '--lenient'])).digest).not.toBe(digest)
  expect((await processStack(['python3', copy], { parameters: 1 })).digest).not.toBe(digest)
  appendFileSync(copy, '# changed\n')
  expect((await processStack(['python3', copy])).digest).not.toBe(digest)
})

describe('a stack gives a named error, never a verdict, and leaves no process behind, when it', async () => {
  const staged = await stage(sideBySide(['a'], 'all'))
  test.each([
    [
      'crashes',
      `throw new Error('division by zero')`,
      'stack-crashed',
      /status 1 before it answered run[\s\S]*division by zero/,
    ],
    ['is killed', `process.kill(process.pid, 'SIGKILL')`, 'stack-crashed', /SIGKILL/],
    [
      'closes its output and stays',
      `require('fs').closeSync(1); setInterval(() => {}, 1000)`,
      'stack-crashed',
      /before it answered/,
    ],
    ['prints other things', `console.log('step 1 of 9')`, 'stack-nonsense', /not JSON: "step 1 of 9"/],
    ['answers with a list', `console.log('[]')`, 'stack-nonsense', /other than an object/],
    ['answers another request', `say({ id: 1, observations: [] })`, 'stack-nonsense', /wrong id/],
    ['misspells a field', `say({ observation: [] })`, 'stack-nonsense', /observations/],
    [
      'never ends a line',
      `const more = () => process.stdout.write(Buffer.alloc(1 << 23, 'x'), more); more()`,
      'stack-nonsense',
      /longer than/,
    ],
    ['refuses', `say({ error: 'no such unit' })`, 'stack-refused', /refused run: no such unit/],
  ])('%s', async (_, misdeed, code, message) => {
    const { words, expectEnded } = scripted(misdeed)
    const asked = staged.ask(await processStack(words))
    await expect(asked).rejects.toMatchObject({ name: 'InputError', code, message: expect.stringMatching(message) })
    expectEnded()
  })

  test('offers a message that is not in the scene', async () => {
    const { words, expectEnded } = scripted('', `{ interventions: { 'operator/a': 'absent' } }`)
    await expect(staged.ask(await processStack(words))).rejects.toThrow(/operator\/a: is not the id of a message/)
    expectEnded()
  })

  test('hangs', async () => {
    const silent = [process.execPath, '-e', `process.on('SIGTERM', () => {}); setInterval(() => {}, 1000)`]
    await expect(processStack(silent, { answerSeconds: 0.2 })).rejects.toMatchObject({ code: 'stack-hung' })
  })

  test('does not exist', async () => {
    await expect(processStack([join(scratchFolder(), 'absent')])).rejects.toThrow(/could not be started/)
  })
})
