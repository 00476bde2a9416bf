/** One unlabelled metric of the keeper whose `--listen-metrics` is this loopback port. */
export async function readMetric(port: number, name: string): Promise<number> {
  // A caller that signs for minutes would not notice that a kept connection had been closed meanwhile.
  const headers = { connection: 'close' }
  const text = await (await fetch(`http://127.0.0.1:${port}/metrics`, { headers })).text()
  const line = text.split('\n').find((each) => each.startsWith(`${name} `))
  if (line === undefined) throw new Error(`the keeper has no metric ${name}`)
  return Number(line.slice(name.length))
}
