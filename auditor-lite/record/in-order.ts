/** Works on up to `width` items at once, and gives the results in the items' order. */
export async function* inOrder<Item, Result>(
  items: Iterable<Item> | AsyncIterable<Item>,
  width: number,
  work: (item: Item) => Promise<Result>,
): AsyncGenerator<Result> {
  const running: Promise<Result>[] = []
  for await (const item of items) {
    const result = work(item)
    // A failure is thrown in its turn, and must not count as unhandled until then.
    result.catch(() => undefined)
    if (running.push(result) >= width) yield await (running.shift() as Promise<Result>)
  }
  for (const result of running) yield await result
}

export function* countUp(first: number, last: number): Generator<number> {
  for (let each = first; each <= last; each++) yield each
}
