// Memory outside the heap costs more to make and to free than a message costs to read. A byte array gets it when it
// has more than 64 bytes, or is handed to native code. So short arrays are cut from a shared slab, as Node's Buffers are.

/** An array that is kept keeps its whole slab, so this bounds what one kept array can cost. */
const SLAB_BYTES = 8_192
export const HEAP_BYTES = 64

let slab = new ArrayBuffer(0)
let used = 0

/** Zeroed bytes that may share their `buffer` with others. Not for secrets, nor to hand the buffer to a thread. */
export function allocateShared(length: number): Uint8Array {
  if (length > SLAB_BYTES / 4) return new Uint8Array(length)
  if (used + length > slab.byteLength) {
    slab = new ArrayBuffer(SLAB_BYTES)
    used = 0
  }
  used += length
  return new Uint8Array(slab, used - length, length)
}

export function sharedCopy(bytes: Uint8Array): Uint8Array {
  const copy = allocateShared(bytes.length)
  copy.set(bytes)
  return copy
}

/** On the heap where it fits, so that a kept hash keeps no slab. */
export function copyOf(bytes: Uint8Array, start: number, end: number): Uint8Array {
  if (end - start > HEAP_BYTES) return sharedCopy(bytes.subarray(start, end))
  // A Buffer's slice would be a view.
  return bytes.constructor === Uint8Array ? bytes.slice(start, end) : new Uint8Array(bytes.subarray(start, end))
}
