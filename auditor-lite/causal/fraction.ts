// Every grade is 0 or 1/n, so its text is exact and there is one text to a value.

export type Fraction = '0' | '1' | `1/${number}`

/** The grade of a cause and witness of `size` variables together. No cause at all has the size Infinity. */
export function fractionOf(size: number): Fraction {
  if (size === Infinity) return '0'
  return size === 1 ? '1' : `1/${size}`
}

/** The inverse of `fractionOf`. */
export function sizeOf(fraction: Fraction): number {
  if (fraction === '0') return Infinity
  return fraction === '1' ? 1 : Number(fraction.slice('1/'.length))
}

/** Negative when `a` is the smaller. */
export function compareFractions(a: Fraction, b: Fraction): number {
  return a === b ? 0 : Math.sign(sizeOf(b) - sizeOf(a))
}

export function maxFraction(a: Fraction, b: Fraction): Fraction {
  return compareFractions(a, b) < 0 ? b : a
}

export function minFraction(a: Fraction, b: Fraction): Fraction {
  return compareFractions(a, b) < 0 ? a : b
}
