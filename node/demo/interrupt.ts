import { constants } from 'node:os'

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const

/** Runs `work`, and `clearAway` however it ends. On Ctrl-C the process exits as soon as that is done. */
export async function interruptible(
  clearAway: () => Promise<void>,
  work: (signal: AbortSignal) => Promise<void>,
): Promise<void> {
  const abort = new AbortController()
  const interrupted = new Promise<void>((resolve) => abort.signal.addEventListener('abort', () => resolve()))
  const interrupt = (signal: (typeof SIGNALS)[number]): void => abort.abort(128 + constants.signals[signal])
  for (const signal of SIGNALS) process.on(signal, interrupt)
  try {
    await Promise.race([work(abort.signal), interrupted])
  } finally {
    await clearAway()
    // The work may still be waiting on keepers that are gone.
    if (abort.signal.aborted) process.exit(abort.signal.reason)
    for (const signal of SIGNALS) process.off(signal, interrupt)
  }
}
