// The same few names come in message after message. Giving the same string for them each time saves decoding it,
// keeping a copy in each message, and hashing it again for every map in which it is looked up.

/** A power of two. */
const SLOTS = 4_096
const MOST_BYTES = 64
const known = new Array<string>(SLOTS).fill('')

/** Nothing unless the bytes are few, and all ASCII. */
export function shortText(bytes: Uint8Array, start: number, end: number): string | undefined {
  if (end - start > MOST_BYTES) return undefined
  let slot = 0
  for (let at = start; at < end; at++) {
    const byte = bytes[at] as number
    if (byte > 0x7f) return undefined
    slot = (Math.imul(slot, 31) + byte) & (SLOTS - 1)
  }
  const text = known[slot] as string
  let isSame = text.length === end - start
  for (let i = 0; isSame && i < text.length; i++) isSame = text.charCodeAt(i) === bytes[start + i]
  if (!isSame) known[slot] = Reflect.apply(String.fromCharCode, null, bytes.subarray(start, end))
  return known[slot]
}
