import { messageOf } from '../../protocol/errors.js'
import { simulateOverrun } from '../../simulations/network/overrun.js'
import { type Run, simulate } from '../../simulations/network/simulate.js'

export interface Task {
  readonly seed: number
  readonly overrun: boolean
}

/** A run that throws is a failed run, and does not end the others. */
export function runSeed({ seed, overrun }: Task): Promise<Run> {
  return (overrun ? simulateOverrun : simulate)(seed).catch((error) => {
    const violations = [{ kind: 'failure', detail: messageOf(error) }] as const
    return { seed, keepers: 0, epochs: 0, story: [], digest: '', violations }
  })
}
