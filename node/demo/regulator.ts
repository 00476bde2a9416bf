// The regulator's part: another process, two files, and no keeper left running.
import { execFile } from 'node:child_process'
import { join } from 'node:path'
import { IntegrityError } from '../../protocol/errors.js'
import { auditaCommand } from '../keeper/launch.js'
import { RESULTS } from './results.js'

const MAX_OUTPUT_BYTES = 67_108_864

/** Returns the digest that `audita replay` computed. */
export function replayOffline(folder: string, signal: AbortSignal): Promise<string> {
  const [program = '', ...words] = auditaCommand()
  const replay = ['replay', join(folder, RESULTS.bundle), '--network', join(folder, RESULTS.network), '--json']
  return new Promise((resolve, reject) => {
    execFile(program, [...words, ...replay], { signal, maxBuffer: MAX_OUTPUT_BYTES }, (error, stdout, stderr) => {
      if (!error) return resolve(JSON.parse(stdout).digest)
      const mend = `Run \`audita ${replay.slice(0, -1).join(' ')}\` to see what differs.`
      reject(new IntegrityError('not-reproduced', `the bundle did not replay. ${stderr}${mend}`))
    })
  })
}
