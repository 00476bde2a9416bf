import { Client } from '../../node/client/index.js'
import { inThisProcess } from '../../node/keeper/launch.js'
import { LocalNetwork } from '../../node/keeper/local-network.js'
import { inScratchFolder } from './scratch-folder.js'

const BRIDGE = 'operator/bridge'

/** Lends a bridge's client on a network of one keeper, which is gone afterwards. */
export function withScratchBridge<T>(work: (client: Client) => Promise<T>): Promise<T> {
  return inScratchFolder(async (folder) => {
    const net = await LocalNetwork.found(folder, { keepers: ['operator'], launch: inThisProcess })
    try {
      await net.start()
      await net.enrol([{ name: BRIDGE, role: 'bridge', mandate: 'Import saved traces.' }])
      const client = await Client.open({ network: net.network, key: net.keyFile(BRIDGE) })
      return await work(client).finally(() => client.close(0))
    } finally {
      await net.stop()
    }
  })
}
