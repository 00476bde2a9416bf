// Runs the commands of a docs page as its reader would: in one shell, with `audita` on the path.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync, writeFileSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { onTestFinished } from 'vitest'
import { bundledCommand } from '../../scripts/bundled-command.js'
import { ROOT, scratchFolder } from './command.js'

/** The fenced blocks of one language under a second-level heading. */
export function blocksOf(page: string, heading: string, language: string) {
  const sections = readFileSync(join(ROOT, page), 'utf8').split('\n## ')
  const section = sections.find((each) => each.startsWith(`${heading}\n`)) ?? ''
  return [...section.matchAll(new RegExp(`\`\`\`${language}\\n(.*?)\`\`\``, 'gs'))].map(([, text]) => text as string)
}

/** The first TypeScript block under a heading, with the package's entry points leading to their source. */
export function importProgram(page: string, heading: string) {
  const { exports } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'))
  const sourceOf = (entry: string) => join(ROOT, exports[`./${entry}`].default.replace(/^.\/dist|\.js$/g, ''))
  const [program = ''] = blocksOf(page, heading, 'ts')
  const file = join(scratchFolder(), 'program.ts')
  writeFileSync(
    file,
    program.replace(/'audita\/(\w+)'/g, (_, entry) => JSON.stringify(`${sourceOf(entry)}.ts`)),
  )
  return import(file)
}

export async function runShell(blocks: string[], cwd: string) {
  const bin = scratchFolder()
  const command = bundledCommand().map((word) => `'${word}'`)
  writeFileSync(join(bin, 'audita'), `#!/bin/sh\nexec ${command.join(' ')} "$@"\n`, { mode: 0o755 })
  const env = { ...process.env, PATH: `${bin}${delimiter}${process.env.PATH}` }
  const shell = spawn('sh', ['-ec', blocks.join('\n')], { cwd, env, detached: true, stdio: ['ignore', 'pipe', 'pipe'] })
  let output = ''
  for (const stream of [shell.stdout, shell.stderr]) stream.setEncoding('utf8').on('data', (text) => (output += text))
  const closed = once(shell, 'close')
  const endGroup = () => {
    try {
      process.kill(-(shell.pid as number))
    } catch {
      // The group is empty, unless a step failed and left a keeper running.
    }
  }
  onTestFinished(endGroup)
  const [status] = await once(shell, 'exit')
  endGroup()
  await closed
  return { status, output }
}
