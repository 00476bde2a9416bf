// Real keepers, with real HTTP and libp2p, inside the test's own process.
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { onTestFinished } from 'vitest'
import { LOCAL_KEEPERS } from '../../node/keeper/defaults.js'
import { inThisProcess } from '../../node/keeper/launch.js'
import { LocalNetwork, type LocalOptions } from '../../node/keeper/local-network.js'

type Options = Omit<LocalOptions, 'keepers'> & { keepers?: number | readonly string[] }

/** For beforeAll: call `close` in afterAll. One keeper is `operator`; four add vendor-a, vendor-b and insurer. */
export async function sharedNetwork({ keepers = 1, ...options }: Options = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'audita-test-'))
  const names = typeof keepers === 'number' ? LOCAL_KEEPERS.slice(0, keepers) : keepers
  const defaults = { epochMs: 20, heartbeatMs: 1_000, launch: inThisProcess }
  const net = await LocalNetwork.found(folder, { ...defaults, ...options, keepers: names })
  await net.start()
  const close = async () => {
    await net.stop()
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 })
  }
  return Object.assign(net, { close })
}

/** Stopped and removed when the running test ends. */
export async function testNetwork(options?: Options) {
  const net = await sharedNetwork(options)
  onTestFinished(net.close)
  return net
}
