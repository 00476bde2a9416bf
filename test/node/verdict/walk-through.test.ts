// Runs "A system of your own" in docs/standards.md as a reader would: its files saved, its commands in one shell.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync, writeFileSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { bundledCommand } from '../../../scripts/bundled-command.js'
import { ROOT, scratchFolder } from '../../support/command.js'

test('the docs take a reader from a standard and a case to a verdict that replays', { timeout: 900_000 }, async () => {
  const page = readFileSync(join(ROOT, 'docs/standards.md'), 'utf8')
  const section = page.slice(page.indexOf('## A system of your own'), page.indexOf('\n## The standard'))
  const blocks = (language) =>
    [...section.matchAll(new RegExp(`\`\`\`${language}\\n(.*?)\`\`\``, 'gs'))].map(([, text]) => text as string)
  const [folder, bin] = [scratchFolder(), scratchFolder()]
  for (const text of blocks('yaml')) writeFileSync(join(folder, /^# (\S+)/.exec(text)?.[1] as string), text)
  const command = bundledCommand()
    .map((word) => `'${word}'`)
    .join(' ')
  writeFileSync(join(bin, 'audita'), `#!/bin/sh\nexec ${command} "$@"\n`, { mode: 0o755 })

  const env = { ...process.env, PATH: `${bin}${delimiter}${process.env.PATH}` }
  const shell = spawn('sh', ['-ec', blocks('sh').join('\n')], {
    cwd: folder,
    env,
    detached: true,
    stdio: ['ignore', 'pipe', 'pipe'],
  })
  let output = ''
  for (const stream of [shell.stdout, shell.stderr]) stream.setEncoding('utf8').on('data', (text) => (output += text))
  const closed = once(shell, 'close')
  const endGroup = () => {
    try {
      process.kill(-(shell.pid as number))
    } catch {
      // The group is empty, unless a step failed and left the keeper running.
    }
  }
  onTestFinished(endGroup)
  const [status] = await once(shell, 'exit')
  endGroup()
  await closed

  expect(status, output).toBe(0)
  for (const line of blocks('text').join('').trim().split('\n')) expect(output.split(line), output).toHaveLength(3)
  const digests = output.match(/^Digest [0-9a-f]{64}$/gm)
  expect(digests).toEqual([digests?.[0], digests?.[0]])
  expect(output).toContain('severity 640 kg')
  expect(output).toContain('Reproduced:')
})
