// Go's golang.org/x/mod/sumdb reads what `audita export` writes. Needs Debian's golang-go and golang-golang-x-mod-dev.
import assert from 'node:assert/strict'
import { execFile } from 'node:child_process'
import { readFile, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import { exportLog } from '../../../node/auditing/export.js'
import { MemoryCast } from '../../../simulations/memory-cast.js'
import { MemoryLog } from '../../../simulations/memory-log.js'
import { SCENARIOS } from '../../../simulations/scenarios.js'
import { inScratchFolder } from '../scratch-folder.js'
import type { Suite } from '../suite.js'

const run = promisify(execFile)
const GO = { GO111MODULE: 'off', GOPATH: process.env.GOPATH ?? '/usr/share/gocode', GOFLAGS: '', CGO_ENABLED: '0' }
/** Past 65,536, so that the tiles have three levels. */
const SIZE = 66_000

export const suite: Suite = (_data, check) =>
  inScratchFolder(async (folder) => {
    const [program, tiles, earlier] = ['check', 'log', 'earlier'].map((name) => join(folder, name)) as [
      string,
      string,
      string,
    ]
    const source = fileURLToPath(new URL('../sumdb-check.go', import.meta.url))
    await check('the Go program builds', async () => {
      await run('go', ['build', '-o', program, source], { env: { ...process.env, ...GO } })
    })
    const log = new MemoryLog()
    await SCENARIOS.redundancy.play(new MemoryCast(log), {})
    await exportLog(log.network, [log], tiles)
    await writeFile(earlier, await readFile(join(tiles, 'checkpoint')))
    while (log.leaves.length < SIZE) log.seal()
    await exportLog(log.network, [log], tiles)

    const indexes = [0, 1, 10, 255, 256, 65_535, 65_536, SIZE - 1].map(String)
    const verify = async (): Promise<string> => (await run(program, [tiles, earlier, ...indexes])).stdout
    await check('Go verifies the checkpoint, inclusion and consistency', verify)
    for (const [path, error] of [
      ['checkpoint', /invalid signature/],
      ['tile/0/000', /inconsistent tile|invalid transparency proof/],
      ['tile/entries/000', /invalid transparency proof/],
    ] as const) {
      await check(`Go refuses a damaged ${path}`, async () => {
        const intact = await readFile(join(tiles, path))
        await writeFile(
          join(tiles, path),
          intact.map((byte, i) => (i === 12 ? byte ^ 1 : byte)),
        )
        await assert.rejects(verify, error).finally(() => writeFile(join(tiles, path), intact))
      })
    }
  })
