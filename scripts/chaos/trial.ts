// What every part does: four keeper processes under load, some harm, and then an audit of what is left.
import { verifyLog } from '../../auditor-lite/record/verify/verify.js'
import { inOwnProcess } from '../../node/keeper/launch.js'
import { LocalNetwork, type LocalOptions } from '../../node/keeper/local-network.js'
import { openSources } from '../../node/sources/open-sources.js'
import type { Hex } from '../../protocol/encoding/bytes.js'
import { citableId, decodeLeaf } from '../../protocol/record/leaf.js'
import { BATCH_LIMITS } from '../../protocol/record/submission.js'
import { decodeEntryTile, tilePath, tilesAt } from '../../protocol/tlog/tiles.js'
import { bundledCommand } from '../bundled-command.js'
import { Load } from './load.js'
import { check, eventually, type Sizes } from './part.js'

type Figures = Record<string, unknown>

export async function trial(
  folder: string,
  sizes: Sizes,
  options: LocalOptions,
  harm: (net: LocalNetwork, load: Load) => Promise<Figures>,
): Promise<Figures> {
  const net = await LocalNetwork.found(folder, { heartbeatMs: 1_000, launch: inOwnProcess(bundledCommand), ...options })
  try {
    await net.start()
    const load = await Load.start(net, sizes.rate)
    const figures = await harm(net, load).finally(() => load.stop())
    await net.start()
    return {
      ...figures,
      ...(await audit(
        net,
        load.accepted.map(({ id }) => id),
      )),
    }
  } finally {
    await net.kill()
  }
}

async function audit(net: LocalNetwork, accepted: readonly Hex[]): Promise<Figures> {
  check(accepted.length > 0, 'no message was accepted, so nothing was tested')
  for (const keeper of net.keepers) await awaitSeals(net, keeper, accepted)
  const sealed = await sealedIds(net)
  check(new Set(sealed).size === sealed.length, 'a message is sealed twice')
  const inLog = new Set(sealed)
  const lost = accepted.filter((id) => !inLog.has(id)).length
  check(lost === 0, `${lost} accepted messages are not in the log`)
  const { epochs, suspect, missing, equivocations } = await verifyLog(
    net.network,
    await openSources(net.urls, net.network, {}),
  )
  const findings = [...suspect, ...missing, ...equivocations]
  check(findings.length === 0, `the auditor found ${JSON.stringify(findings.slice(0, 3))}`)
  return { accepted: accepted.length, lost, epochs, findings: findings.length }
}

async function awaitSeals(net: LocalNetwork, keeper: string, accepted: readonly Hex[]): Promise<void> {
  for (let from = 0; from < accepted.length; from += BATCH_LIMITS.submissions) {
    await eventually(`${keeper} has sealed every accepted message`, async () => {
      const { results } = await net.link(keeper).lookup(accepted.slice(from, from + BATCH_LIMITS.submissions), 1_000)
      return results.every(({ status }) => status === 'sealed')
    })
  }
}

/** From the entries themselves, which the auditor then checks against the seal, and not from a keeper's index. */
async function sealedIds(net: LocalNetwork): Promise<Hex[]> {
  const link = net.link(net.keepers[0] as string)
  const ids: Hex[] = []
  for (const tile of tilesAt('entries', (await link.status()).size)) {
    const leaves = decodeEntryTile((await link.read(tilePath(tile))) ?? new Uint8Array(), tile)
    ids.push(...leaves.flatMap((leaf) => citableId(decodeLeaf(leaf)) ?? []))
  }
  return ids
}
