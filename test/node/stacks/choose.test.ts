import { existsSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { Command } from 'commander'
import { expect, test } from 'vitest'
import { addStackOptions, chooseStack } from '../../../node/stacks/choose.js'
import { ROOT, scratchFolder } from '../../support/command.js'
import { run } from '../../support/in-process.js'

const MODEL = { context: { a: true }, equations: { Y: 'a' }, outcome: { variable: 'Y', value: true } }

function optionsOf(...args: string[]) {
  const command = new Command().exitOverride().configureOutput({ writeErr: () => {} })
  return addStackOptions(command).parse(args, { from: 'user' }).opts()
}

test('nothing that a case or a bundle names is ever run', async () => {
  const mark = join(scratchFolder(), 'ran')
  const words = [process.execPath, '-e', `require('fs').writeFileSync(${JSON.stringify(mark)}, '')`]
  for (const name of [words.join(' '), process.execPath, 'constructor', '__proto__']) {
    const named = { name, parameters: { stackCommand: words } }
    await expect(chooseStack(optionsOf(), named)).rejects.toMatchObject({ code: 'unknown-stack' })
  }
  expect(existsSync(mark)).toBe(false)
})

test("the auditor's options come before the case", async () => {
  const file = join(scratchFolder(), 'model.json')
  writeFileSync(file, JSON.stringify(MODEL))
  const facility = { name: 'facility' }
  expect((await chooseStack(optionsOf(), facility))?.name).toBe('facility')
  expect(await chooseStack({ stack: false }, facility)).toBeNull()
  expect(await chooseStack(optionsOf())).toBeNull()
  const fromFile = await chooseStack(optionsOf('--stack-equations', file), facility)
  const fromCase = await chooseStack(optionsOf(), { name: 'equations', parameters: MODEL })
  expect([fromFile?.name, fromFile?.digest]).toEqual(['equations', fromCase?.digest])
})

test('a command is split at spaces outside quotes, and nothing in it is expanded', () => {
  const { stackCommand } = optionsOf('--stack-command', `python3 "my stack.py" --name='$HOME; *'`)
  expect(stackCommand).toEqual(['python3', 'my stack.py', '--name=$HOME; *'])
  expect(() => optionsOf('--stack-command', 'python3 "open')).toThrow(/not closed/)
  expect(() => optionsOf('--stack-command', ' ')).toThrow(/no program/)
  expect(() => optionsOf('--stack-timeout', 'soon')).toThrow(/number of seconds/)
  expect(() => optionsOf('--stack-command', 'a', '--stack-equations', 'b')).toThrow(/cannot be used with/)
})

test('audita stack prints what the keepers must register', async () => {
  const command = `python3 '${join(ROOT, 'docs/examples/oven_stack.py')}'`
  const { status, json } = await run('stack', '--stack-command', command, '--json')
  expect(status).toBe(0)
  expect(json).toEqual({ name: 'oven', kind: 'pinned', digest: expect.stringMatching(/^[0-9a-f]{64}$/) })
})
