// While one keeper is abused, it must go on sealing what honest authors send it, in bounded memory.
import { setTimeout as sleep } from 'node:timers/promises'
import { progress } from '../../node/cli/output.js'
import { freePorts } from '../../node/keeper/free-ports.js'
import { inOwnProcess, type Launch } from '../../node/keeper/launch.js'
import type { Card } from '../../protocol/registry/founding.js'
import { bundledCommand } from '../bundled-command.js'
import { readMetric } from '../read-metric.js'
import type { Abuser } from './abusers.js'
import { check, eventually, type Part } from './part.js'
import { trial } from './trial.js'

/** A full pool, full queues and all that HTTP may hold come to 288 MiB; garbage that awaits collection is the rest. */
const GROWTH_MIB = 768
const VICTIM = 'vendor-b'

export function abuse(abuser: Abuser): Part {
  return async (folder, sizes) => {
    const [port = 0] = await freePorts(1)
    const launch: Launch = (name, settings, logFile) =>
      inOwnProcess(bundledCommand)(
        name,
        name === VICTIM ? { ...settings, listenMetrics: String(port) } : settings,
        logFile,
      )
    return trial(folder, sizes, { epochMs: 500, launch }, async (net, load) => {
      const victim = net.network.keepers.find(({ name }) => name === VICTIM) as Card
      await eventually('a whole tile is sealed', async () => (await net.link(victim.name).status()).size > 256)
      const metric = (name: string): Promise<number> => readMetric(port, name)
      const memory = async (): Promise<number> => Math.round((await metric('process_resident_memory_bytes')) / 2 ** 20)
      const [beforeMiB, firstEpoch] = [await memory(), await metric('audita_sealed_epoch')]
      progress(`abusing ${victim.name}`)

      let [peakMiB, isOver, isDone] = [beforeMiB, false, false]
      const seal = async (): Promise<void> => {
        await sleep(sizes.seconds * 1000)
        const mark = load.accepted.length
        await eventually(`${victim.name} seals while it is abused`, () => load.isSealing(victim.name, mark))
        isOver = true
      }
      const watch = async (): Promise<void> => {
        for (; !isDone; await sleep(500)) peakMiB = Math.max(peakMiB, await memory())
      }
      const abused = abuser({ net, victim, metric, isOver: () => isOver }).finally(() => (isDone = true))
      const [figures] = await Promise.all([abused, seal(), watch()])
      check(peakMiB - beforeMiB <= GROWTH_MIB, `memory grew from ${beforeMiB} to ${peakMiB} MiB`)
      return { ...figures, epochsMeanwhile: (await metric('audita_sealed_epoch')) - firstEpoch, beforeMiB, peakMiB }
    })
  }
}
