import { SingleBar } from 'cli-progress'

/** Shows only on a terminal, and leaves nothing behind. */
export async function withProgress<T>(
  verb: string,
  work: (onProgress: (done: number, size: number) => void) => Promise<T>,
): Promise<T> {
  const format = `${verb} {bar} {value} of {total} entries, {eta_formatted} left`
  const bar = new SingleBar({ format, stream: process.stderr, clearOnComplete: true, linewrap: true })
  try {
    return await work((done, size) => (bar.isActive ? bar.update(done) : bar.start(size, done)))
  } finally {
    bar.stop()
  }
}
