export interface Visitor<Item> {
  /** Called for every edge and every root, whether or not the item was seen before. */
  arrive?(item: Item): void
  leave?(item: Item): void
  /** Gets the items of a cycle, each reading the next and the last reading the first. */
  cycle?(items: Item[]): void
}

/** All that `roots` reach, each after what it reads. The stack is our own, as a model may be deeper than the call stack. */
export function postorder<Item>(
  roots: Iterable<Item>,
  below: (item: Item) => readonly Item[],
  visitor: Visitor<Item> = {},
): Item[] {
  const order: Item[] = []
  const finished = new Map<Item, boolean>()
  const path: { item: Item; below: readonly Item[]; next: number }[] = []
  const arrive = (item: Item): void => {
    visitor.arrive?.(item)
    const state = finished.get(item)
    if (state === false) visitor.cycle?.(path.slice(path.findIndex((at) => at.item === item)).map((at) => at.item))
    if (state !== undefined) return
    finished.set(item, false)
    path.push({ item, below: below(item), next: 0 })
  }
  for (const root of roots) {
    arrive(root)
    for (let at = path.at(-1); at; at = path.at(-1)) {
      if (at.next < at.below.length) {
        arrive(at.below[at.next++] as Item)
        continue
      }
      path.pop()
      finished.set(at.item, true)
      order.push(at.item)
      visitor.leave?.(at.item)
    }
  }
  return order
}
