import type { Keeper } from '../../keeper/keeper.js'

/** What a few failed rounds may add to the time between two seals. */
const SLACK_MS = 15_000

/** Why a client should be sent to another keeper, if it should. */
export function whyNotReady(keeper: Pick<Keeper, 'status' | 'network'>): string | undefined {
  const { state, epoch, time } = keeper.status()
  if (state !== 'voting') return `the keeper's state is ${state}`
  if (epoch === 0) return 'nothing is sealed yet'
  const age = Date.now() - time
  return age > keeper.network.heartbeatMs + SLACK_MS
    ? `nothing has been sealed for ${Math.round(age / 1000)} s`
    : undefined
}
