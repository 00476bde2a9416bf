// Two ways to run a keeper of a local network: as `audita keeper` in a process of its own, or inside this one.
import { spawn } from 'node:child_process'
import { closeSync, mkdirSync, openSync, readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { InputError } from '../../protocol/errors.js'
import { argumentsOf, type KeeperSettings } from './settings.js'

export interface Launched {
  readonly pid: number | undefined
  /** Settles once the keeper serves HTTP; rejects if it ends before. */
  readonly listening: Promise<void>
  /** Never rejects. */
  readonly ended: Promise<void>
  end(signal: 'SIGTERM' | 'SIGKILL'): void
}

export type Launch = (name: string, settings: KeeperSettings, logFile: string) => Launched

/** The words that run the `audita` command, from the source or from the build, whichever this module is in. */
export function auditaCommand(): string[] {
  const isSource = import.meta.url.endsWith('.ts')
  const main = fileURLToPath(new URL(`../cli/main.${isSource ? 'ts' : 'js'}`, import.meta.url))
  const loader = isSource ? ['--import', pathToFileURL(createRequire(import.meta.url).resolve('tsx')).href] : []
  return [process.execPath, ...loader, main]
}

/** The child holds a channel to this process, and stops when that closes: even a `kill -9` leaves none behind. */
export function inOwnProcess(commandFor: (name: string) => string[] = auditaCommand): Launch {
  return (name, settings, logFile) => {
    const [program = '', ...words] = commandFor(name)
    mkdirSync(dirname(logFile), { recursive: true })
    const log = openSync(logFile, 'a')
    const child = spawn(program, [...words, 'keeper', ...argumentsOf(settings)], { stdio: ['ignore', log, log, 'ipc'] })
    closeSync(log)
    const ended = new Promise<void>((resolve) => child.once('exit', () => resolve()).on('error', () => resolve()))
    const listening = new Promise<void>((resolve, reject) => {
      child.once('message', () => resolve())
      void ended.then(() => reject(startFailure(name, logFile)))
    })
    return { pid: child.pid, listening, ended, end: (signal) => child.kill(signal) }
  }
}

/** Cheaper than a process, and cannot be killed: either signal stops it cleanly. */
export const inThisProcess: Launch = (_name, settings, logFile) => {
  const stop = new AbortController()
  let ended = Promise.resolve()
  const listening = new Promise<void>((onListening, reject) => {
    ended = import('./run.js')
      .then(({ runKeeper }) => runKeeper(settings, { signal: stop.signal, onListening, logFile }))
      .then(() => reject(new InputError('stopped', 'the keeper was stopped as it started')), reject)
  })
  return { pid: undefined, listening, ended, end: () => stop.abort() }
}

function startFailure(name: string, logFile: string): InputError {
  let said: string | undefined
  try {
    const lines = readFileSync(logFile, 'utf8').split('\n').slice(-5)
    said = lines.findLast((line) => line.startsWith('audita: '))?.replace('audita: ', '')
  } catch {
    // The folder has been removed, and the log with it.
  }
  return new InputError('keeper-failed', `the keeper ${name} did not start: ${said ?? `see ${logFile}`}`)
}
