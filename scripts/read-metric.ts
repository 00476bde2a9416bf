/** One unlabelled metric of the keeper whose `--listen-metrics` is this loopback port. */
export async function readMetric(port: number, name: string): Promise<number> {
  const text = await (await fetch(`http://127.0.0.1:${port}/metrics`)).text()
  const line = text.split('\n').find((each) => each.startsWith(`${name} `))
  if (line === undefined) throw new Error(`the keeper has no metric ${name}`)
  return Number(line.slice(name.length))
}
