// Runs "A system of your own" in docs/standards.md as a reader would: its files saved, its commands in one shell.
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { scratchFolder } from '../../support/command.js'
import { blocksOf, runShell } from '../../support/shell.js'

test('the docs take a reader from a standard and a case to a verdict that replays', async () => {
  const blocks = (language) => blocksOf('docs/standards.md', 'A system of your own', language)
  const folder = scratchFolder()
  for (const text of blocks('yaml')) writeFileSync(join(folder, /^# (\S+)/.exec(text)?.[1] as string), text)
  const { status, output } = await runShell(blocks('sh'), folder)

  expect(status, output).toBe(0)
  for (const line of blocks('text').join('').trim().split('\n')) expect(output.split(line), output).toHaveLength(3)
  const digests = output.match(/^Digest [0-9a-f]{64}$/gm)
  expect(digests).toEqual([digests?.[0], digests?.[0]])
  expect(output).toContain('severity 640 kg')
  expect(output).toContain('Reproduced:')
})
