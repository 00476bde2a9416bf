// An exported log behind Debian's nginx, with no setting of ours but where the files are.
import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readFile, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { isIntact, verifyLog } from '../../../auditor-lite/record/verify/verify.js'
import { auditSources } from '../../../auditor-lite/verdict/bundle/bundled.js'
import { exportLog } from '../../../node/auditing/export.js'
import { freePorts } from '../../../node/keeper/free-ports.js'
import { webSource } from '../../../node/sources/web.js'
import { facilityStack } from '../../../simulations/facility/stack.js'
import { busyLog } from '../../bench/busy-log.js'
import { inScratchFolder } from '../scratch-folder.js'
import type { Suite } from '../suite.js'

const configuration = (folder: string, port: number): string => `
  daemon off; master_process off; pid ${folder}/pid; events {}
  http {
    ${['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((use) => `${use}_temp_path ${folder}/tmp;`).join(' ')}
    log_format sizes '$status $body_bytes_sent $uri';
    access_log ${folder}/access sizes; log_not_found off;
    server { listen 127.0.0.1:${port}; root ${folder}/log; }
  }`

export const suite: Suite = (_data, check) =>
  inScratchFolder(async (folder) => {
    const { log, incident } = await busyLog(5_000, 0.5)
    await exportLog(log.network, [log], join(folder, 'log'))
    const [port = 0] = await freePorts(1)
    await writeFile(join(folder, 'nginx.conf'), configuration(folder, port))
    const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` }
    const nginx = spawn('nginx', ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr'], {
      env,
      stdio: ['ignore', 'ignore', 'inherit'],
    })
    const ended = once(nginx, 'close').catch(() => undefined)
    const source = webSource(`http://127.0.0.1:${port}`)
    const served = async (): Promise<string[][]> =>
      (await readFile(join(folder, 'access'), 'utf8'))
        .trim()
        .split('\n')
        .map((line) => line.split(' '))
    const total = (lines: string[][]): number => lines.reduce((sum, [, bytes]) => sum + Number(bytes), 0)

    await check('nginx starts', async () => {
      while (!(await source.read('checkpoint').catch(() => undefined))) {
        assert.ok(nginx.pid && nginx.exitCode === null, 'nginx is not running; is nginx-light installed?')
        await sleep(50)
      }
    })
    await check('a lite audit gives the same digest, and reads packs only by range', async () => {
      const digestFrom = async (copy: typeof source): Promise<string> =>
        (await auditSources(log.network, [copy], incident, facilityStack())).verdict.digest
      assert.equal(await digestFrom(source), await digestFrom(log))
      const packs = (await served()).filter(([, , path]) => /bodies|payloads/.test(path ?? ''))
      assert.deepEqual(new Set(packs.map(([status]) => status)), new Set(['206']))
      return `${total(await served())} bytes`
    })
    await check('the whole log verifies', async () => {
      const before = total(await served())
      assert.ok(isIntact(await verifyLog(log.network, [source])))
      return `${total(await served()) - before} bytes`
    })
    nginx.kill()
    await ended
  })
