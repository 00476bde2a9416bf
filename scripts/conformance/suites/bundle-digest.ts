// One bundle, one digest: on three versions of Node, and under other locales and time zones.
// The versions come from the npm package `node`, into a folder that is removed afterwards.
import assert from 'node:assert/strict'
import { execFile } from 'node:child_process'
import { writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { auditAndBundle } from '../../../auditor-lite/verdict/bundle/bundled.js'
import { formatFounding } from '../../../protocol/registry/founding.js'
import { facilityStack } from '../../../simulations/facility/stack.js'
import { MemoryCast } from '../../../simulations/memory-cast.js'
import { MemoryLog } from '../../../simulations/memory-log.js'
import { SCENARIOS } from '../../../simulations/scenarios.js'
import { bundledCommand } from '../../bundled-command.js'
import { inScratchFolder } from '../scratch-folder.js'
import type { Suite } from '../suite.js'

const run = promisify(execFile)
const MAJORS = [20, 22, 24]
/** Turkish folds case in its own way, Swedish sorts in its own, and Arabic has other digits. */
const PLACES = [
  { scenario: 'redundancy', LC_ALL: 'tr_TR.UTF-8', TZ: 'Pacific/Chatham' },
  { scenario: 'omission', LC_ALL: 'sv_SE.UTF-8', TZ: 'America/St_Johns' },
  { scenario: 'rigging', LC_ALL: 'ar_EG.UTF-8', TZ: 'Asia/Kathmandu' },
] as const

export const suite: Suite = (_data, check) =>
  inScratchFolder(async (folder) => {
    const networkFile = join(folder, 'network.json')
    const digests = new Map<string, string>()
    for (const { scenario } of PLACES) {
      const log = new MemoryLog()
      const { incident } = await SCENARIOS[scenario].play(new MemoryCast(log), {})
      const { verdict, bundle } = await auditAndBundle(log.network, [log], incident, facilityStack())
      await writeFile(networkFile, formatFounding(log.network))
      await writeFile(join(folder, `${scenario}.audita`), bundle)
      digests.set(scenario, verdict.digest)
    }
    for (const major of MAJORS) {
      const prefix = join(folder, `node-${major}`)
      const node = join(prefix, 'node_modules/node/bin/node')
      await check(`Node ${major}`, async () => {
        await run('npm', ['install', '--prefix', prefix, '--no-audit', '--no-fund', `node@${major}`], { cwd: folder })
        const version = (await run(node, ['--version'])).stdout.trim()
        assert.ok(version.startsWith(`v${major}.`), `it is ${version}`)
        return version
      })
      for (const { scenario, ...place } of PLACES) {
        await check(`${scenario} on Node ${major}, in ${place.LC_ALL} and ${place.TZ}`, async () => {
          const replay = ['replay', join(folder, `${scenario}.audita`), '--network', networkFile, '--json']
          const { stdout } = await run(node, [...bundledCommand().slice(1), ...replay], {
            env: { ...process.env, ...place },
          })
          assert.equal(JSON.parse(stdout).digest, digests.get(scenario))
        })
      }
    }
  })
