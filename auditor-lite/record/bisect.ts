/** The position of the first item that is past, in a list where all those come last; its length if none is. */
export function bisect<T>(items: readonly T[], isPast: (item: T) => boolean): number {
  let [low, high] = [0, items.length]
  while (low < high) {
    const middle = Math.floor((low + high) / 2)
    if (isPast(items[middle] as T)) high = middle
    else low = middle + 1
  }
  return low
}
