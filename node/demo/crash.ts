// --fault crash: one keeper dies while the incident is being recorded.
import type { LocalNetwork } from '../keeper/local-network.js'
import { waitUntil } from '../poll.js'
import { latestSeal } from './live-cast.js'
import { FAULTY } from './stage.js'

/** Early enough that every scenario has most of its messages still to send. */
export const CRASH_AFTER_MESSAGES = 3

export interface Recovery {
  readonly keeper: string
  /** The epochs that were sealed when it was killed, when it was restarted, and once it had caught up. */
  readonly killedAt: number
  readonly restartedAt: number
  readonly caughtUpAt: number
}

/** Kills the keeper, and returns the way to bring it back. */
export async function crash(keepers: LocalNetwork, say: (line: string) => void): Promise<() => Promise<Recovery>> {
  const pid = keepers.pid(FAULTY)
  await keepers.kill(FAULTY)
  const killedAt = (await latestSeal(keepers)).epoch
  say(`Fault: kill -9 on the keeper of ${FAULTY} (pid ${pid}), at epoch ${killedAt}.`)
  return async () => {
    const restartedAt = (await latestSeal(keepers)).epoch
    say(`The other three sealed on to epoch ${restartedAt}. Restarting ${FAULTY}.`)
    await keepers.start(FAULTY)
    const own = async (): Promise<number> => (await latestSeal(keepers, [FAULTY])).epoch
    await waitUntil(`${FAULTY} has caught up`, async () => (await own()) >= restartedAt)
    const caughtUpAt = await own()
    say(`${FAULTY} (pid ${keepers.pid(FAULTY)}) has caught up to epoch ${caughtUpAt}, and votes again.`)
    return { keeper: FAULTY, killedAt, restartedAt, caughtUpAt }
  }
}
