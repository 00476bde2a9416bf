// A byte array of more than 64 bytes gets memory of its own outside the heap, which costs more to make and to free
// than a message costs to read. So short arrays are cut from a shared slab, as Node's Buffers are.

/** An array that is kept keeps its whole slab, so this bounds what one kept array can cost. */
const SLAB_BYTES = 8_192
const HEAP_BYTES = 64

let slab = new ArrayBuffer(0)
let used = 0

/** Zeroed bytes that may share their `buffer` with others. Not for secrets, nor to hand the buffer to a thread. */
export function allocateShared(length: number): Uint8Array {
  if (length <= HEAP_BYTES || length > SLAB_BYTES / 4) return new Uint8Array(length)
  if (used + length > slab.byteLength) {
    slab = new ArrayBuffer(SLAB_BYTES)
    used = 0
  }
  used += length
  return new Uint8Array(slab, used - length, length)
}

export function copyOf(bytes: Uint8Array, start: number, end: number): Uint8Array {
  if (end - start <= HEAP_BYTES && bytes.constructor === Uint8Array) return bytes.slice(start, end)
  const copy = allocateShared(end - start)
  copy.set(bytes.subarray(start, end))
  return copy
}
