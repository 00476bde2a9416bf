import { appendFileSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { processStack } from '../../../node/stacks/process-stack.js'
import { ROOT, scratchFolder } from '../../support/command.js'
import { A, CASE, Incident, MONITOR, of } from '../../support/incident.js'
import { sideBySide, stage } from '../../support/staged-incident.js'

const EXAMPLE = join(ROOT, 'docs/examples/oven_stack.py')

/** A stack that is well behaved until it is asked to run, and then does `misdeed`. It notes each of its process ids. */
function scripted(misdeed: string, interventions = '{}') {
  const file = join(scratchFolder(), 'stack.sh')
  writeFileSync(
    file,
    `echo $$ >> "$0.pids"
    read request && echo '{"id": 1, "name": "scripted", "version": 1, "kind": "pinned", "outcome": null}'
    read request && echo '{"id": 2, "interventions": ${interventions}}'
    read request || exit
    ${misdeed}
    read request`,
  )
  const expectEnded = () => {
    const pids = readFileSync(`${file}.pids`, 'utf8').trim().split('\n').map(Number)
    for (const pid of pids) expect(() => process.kill(pid, 0)).toThrow(/ESRCH/)
  }
  return { words: ['sh', file], expectEnded }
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
  const [[, file], [, copy]] = [scripted('').words, scripted('').words]
  const { digest } = await processStack(['sh', file])
  expect((await processStack(['sh', copy])).digest).toBe(digest)
  expect((await processStack(['sh', copy, '--lenient'])).digest).not.toBe(digest)
  expect((await processStack(['sh', copy], { parameters: 1 })).digest).not.toBe(digest)
  appendFileSync(copy, '# changed\n')
  expect((await processStack(['sh', copy])).digest).not.toBe(digest)
})

describe('a registered program that models contact', () => {
  const program = `
import json, sys
for line in sys.stdin:
    request = json.loads(line)
    if request["type"] == "describe":
        answer = {"name": "contact", "version": 1, "kind": "pinned", **request["parameters"]}
    elif request["type"] == "open":
        messages, outcome = request["scene"]["messages"], request["scene"]["outcome"]
        recorded = next(m["content"]["payload"] for m in messages if m["id"] == outcome["id"])
        answer = {"interventions": {m["id"]: "absent" for m in messages if m["kind"] == "command"}}
    else:
        report = {"principal": "${MONITOR}", "time": outcome["time"]}
        report["payload"] = recorded if sys.argv[1] == "repeats" else {"gap": 0.2}
        answer = {"observations": [] if request["flipped"] else [report]}
    print(json.dumps({"id": request["id"], **answer}), flush=True)`
  const outcomes = {
    contact: { kind: 'safety', predicate: 'report.payload.gap < 0.5' },
    spoiled: { kind: 'quality', predicate: 'report.payload.mould' },
  }

  test.each([
    ['repeats', { outcome: 'contact' }, 'contact', 'culpable'],
    ['repeats', { outcome: 'contact' }, 'spoiled', 'undetermined'],
    ['computes', { outcome: null }, 'spoiled', 'undetermined'],
  ])('%s its report and declares %j: a case about %s gives %s', async (manner, parameters, name, finding) => {
    const stack = await processStack(['python3', '-c', program, manner], { parameters })
    const changes = [{ type: 'stack', name: stack.name, digest: stack.digest }] as const
    const incident = new Incident({ terms: { outcomes }, changes })
    const cites = [incident.command(A, 100, { speed: 2 })]
    incident.harm(900, cites)
    incident.report(MONITOR, 1_000, { mould: true }, { cites })
    const verdict = await incident.close().audit({ format: CASE.format, outcome: { name } }, stack)
    expect(of(verdict, A).finding).toBe(finding)
  })

  test('is refused if it does not say whether it computes its report', async () => {
    await expect(processStack(['python3', '-c', program, 'repeats'], { parameters: {} })).rejects.toMatchObject({
      code: 'stack-nonsense',
      message: expect.stringContaining('outcome: must be null if the stack computes its reports'),
    })
  })
})

describe('a stack gives a named error, never a verdict, and leaves no process behind, when it', async () => {
  const staged = await stage(sideBySide(['a'], 'all'))
  test.each([
    ['crashes', 'echo division by zero >&2; exit 1', 'stack-crashed', /status 1 before it answered run.*by zero/s],
    ['is killed', 'kill -9 $$', 'stack-crashed', /SIGKILL/],
    ['closes its output and stays', 'exec sleep 600 >&-', 'stack-crashed', /before it answered/],
    ['prints other things', 'echo step 1 of 9', 'stack-nonsense', /not JSON: "step 1 of 9"/],
    ['answers with a list', `echo '[]'`, 'stack-nonsense', /other than an object/],
    ['answers another request', `echo '{"id": 1, "observations": []}'`, 'stack-nonsense', /wrong id/],
    ['misspells a field', `echo '{"id": 3, "observation": []}'`, 'stack-nonsense', /observations/],
    ['never ends a line', 'exec cat /dev/zero', 'stack-nonsense', /longer than/],
    ['refuses', `echo '{"id": 3, "error": "no such unit"}'`, 'stack-refused', /refused run: no such unit/],
  ])('%s', async (_, misdeed, code, message) => {
    const { words, expectEnded } = scripted(misdeed)
    const asked = staged.ask(await processStack(words))
    await expect(asked).rejects.toMatchObject({ name: 'InputError', code, message: expect.stringMatching(message) })
    expectEnded()
  })

  test('offers a message that is not in the scene', async () => {
    const { words, expectEnded } = scripted('', '{"operator/a": "absent"}')
    await expect(staged.ask(await processStack(words))).rejects.toThrow(/operator\/a: is not the id of a message/)
    expectEnded()
  })

  test('hangs', async () => {
    const silent = ['sh', '-c', `trap '' TERM; exec sleep 600`]
    await expect(processStack(silent, { answerSeconds: 0.05 })).rejects.toMatchObject({ code: 'stack-hung' })
  })

  test('does not exist', async () => {
    await expect(processStack([join(scratchFolder(), 'absent')])).rejects.toThrow(/could not be started/)
  })
})
