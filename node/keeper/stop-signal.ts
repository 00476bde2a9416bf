/** How long a clean stop may take. The store is safe at any instant, so ending a stuck one loses nothing. */
const GRACE_MS = 10_000

/** Fires on Ctrl-C, on SIGTERM, and when the process that started this one over a channel is gone. */
export function stopSignal(): AbortSignal {
  const abort = new AbortController()
  const stop = (): void => {
    abort.abort()
    setTimeout(() => process.exit(1), GRACE_MS).unref()
  }
  process.on('SIGINT', stop).on('SIGTERM', stop).on('disconnect', stop)
  // The channel must not itself keep a process alive whose work has failed.
  process.channel?.unref()
  if (process.send && !process.connected) stop()
  return abort.signal
}
