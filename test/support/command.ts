// Runs the `audita` command as a user's shell would.
import { spawn } from 'node:child_process'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { onTestFinished } from 'vitest'
import { bundledCommand } from '../../scripts/bundled-command.js'

export const ROOT = fileURLToPath(new URL('../..', import.meta.url))
/** The flags with which Node runs TypeScript. */
export const TYPESCRIPT = ['--import', new URL('../../node_modules/tsx/dist/loader.mjs', import.meta.url).href]

export function startAudita(args: string[], options: { cwd?: string; env?: object; input?: string | Uint8Array } = {}) {
  const child = spawn(process.execPath, [...bundledCommand().slice(1), ...args], {
    cwd: options.cwd,
    env: { ...process.env, ...options.env },
  })
  const seen = { stdout: '', stderr: '' }
  child.stdout.setEncoding('utf8').on('data', (text) => (seen.stdout += text))
  child.stderr.setEncoding('utf8').on('data', (text) => (seen.stderr += text))
  child.stdin.on('error', () => {}).end(options.input)
  const ended = new Promise<{ status: number | null; stdout: string; stderr: string }>((resolve) =>
    child.on('close', (status) => resolve({ status, ...seen })),
  )
  return { child, seen, ended }
}

export function audita(...args: Parameters<typeof startAudita>) {
  return startAudita(...args).ended
}

/** A folder that is removed when the running test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'audita-test-'))
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }))
  return folder
}
