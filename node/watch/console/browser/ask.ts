const PATIENCE_MS = 30_000

/** Throws with the watcher's own words when it refuses. */
export async function ask<T>(path: string): Promise<T> {
  const answer = await fetch(path, { signal: AbortSignal.timeout(PATIENCE_MS) }).catch(() => undefined)
  if (!answer) throw new Error('the watcher does not answer')
  const body = await answer.json()
  if (!answer.ok) throw new Error(body.error.message)
  return body
}
