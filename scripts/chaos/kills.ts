// kill -9 under load: mostly one keeper, at times two or all four, and at times one that has just restarted.
import { setTimeout as sleep } from 'node:timers/promises'
import { progress } from '../../node/cli/output.js'
import { Random } from '../../simulations/random.js'
import { eventually, type Part } from './part.js'
import { trial } from './trial.js'

const VICTIMS = [1, 1, 1, 1, 2, 4]

export const kills: Part = (folder, sizes) =>
  trial(folder, sizes, { epochMs: 100 }, async (net, load) => {
    const random = new Random(sizes.seed)
    let killed = 0
    let justAfterRestart = 0
    const killAndRestart = async (victims: readonly string[]): Promise<void> => {
      await sleep(random.integer(0, 500))
      await Promise.all(victims.map((name) => net.kill(name)))
      killed += victims.length
      progress(`kill -9 ${victims.join(', ')} (${killed} of ${sizes.kills}); ${load.accepted.length} accepted`)
      await Promise.all(victims.map((name) => net.launch(name).listening))
    }
    while (killed < sizes.kills) {
      const victims = random.shuffle(net.keepers).slice(0, Math.min(random.pick(VICTIMS), sizes.kills - killed))
      await killAndRestart(victims)
      if (killed < sizes.kills && random.chance(20)) {
        justAfterRestart++
        await killAndRestart(victims.slice(0, 1))
      }
      const mark = load.accepted.length
      for (const name of victims) await eventually(`${name} seals again`, () => load.isSealing(name, mark))
    }
    return { kills: killed, justAfterRestart }
  })
