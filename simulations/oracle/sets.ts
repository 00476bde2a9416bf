/** Bit i stands for variable i. */
export type VariableSet = number

/** The oracle tries every set, so its work doubles with each variable. */
const MOST_VARIABLES = 20

export function everySet(count: number): VariableSet[] {
  if (count > MOST_VARIABLES) throw new RangeError(`the oracle takes ${MOST_VARIABLES} variables at most, not ${count}`)
  return Array.from({ length: 2 ** count }, (_, set) => set)
}

export function only(i: number): VariableSet {
  return 1 << i
}

export function has(set: VariableSet, i: number): boolean {
  return (set & only(i)) !== 0
}

export function sizeOf(set: VariableSet): number {
  let size = 0
  for (let rest = set; rest !== 0; rest &= rest - 1) size++
  return size
}

export function membersOf<T>(set: VariableSet, all: readonly T[]): T[] {
  return all.filter((_, i) => has(set, i))
}

/** Whether `test` holds of every set that lacks just one member of this one. */
export function everyLessOne(set: VariableSet, test: (smaller: VariableSet) => boolean): boolean {
  for (let rest = set; rest !== 0; rest &= rest - 1) if (!test(set ^ (rest & -rest))) return false
  return true
}

export function subsetsOf(set: VariableSet): VariableSet[] {
  const subsets = [0]
  for (let subset = set; subset !== 0; subset = (subset - 1) & set) subsets.push(subset)
  return subsets
}
