// The outside of a bundle:
//
//   "audita-bundle/1\n"   0 (stored) or 1 (zlib)   blocks   SHA-256 of all before
//
// Each block is a 32-bit length and a CBOR array. They are read one at a time, so that no count in the file
// decides how much memory is taken. The hash only tells damage from fraud: what a bundle proves, its seal proves.
import { sha256 } from '../../../protocol/crypto/hash.js'
import { equalBytes, joinBytes, toUtf8, viewOf } from '../../../protocol/encoding/bytes.js'
import { InputError, IntegrityError } from '../../../protocol/errors.js'
import { RECORD_LIMITS } from '../limits.js'

const FAMILY = 'audita-bundle/'
const MAGIC = toUtf8(`${FAMILY}1\n`)
const [STORED, DEFLATED] = [0, 1]
const HASH_BYTES = 32

export function isBundle(bytes: Uint8Array): boolean {
  return equalBytes(bytes.subarray(0, FAMILY.length), MAGIC.subarray(0, FAMILY.length))
}

export async function frame(blocks: readonly Uint8Array[]): Promise<Uint8Array> {
  const plain = joinBytes(blocks.flatMap((block) => [lengthOf(block), block]))
  if (plain.length + MAGIC.length + 1 + HASH_BYTES > RECORD_LIMITS.bundleBytes) {
    throw new InputError('too-large', `the bundle would pass the limit of ${RECORD_LIMITS.bundleBytes} bytes`)
  }
  if (blocks.length > RECORD_LIMITS.bundleBlocks) {
    throw new InputError('too-large', `the bundle would pass the limit of ${RECORD_LIMITS.bundleBlocks} blocks`)
  }
  const deflated = await through(new CompressionStream('deflate'), plain, plain.length)
  const isAllowed =
    deflated !== undefined && plain.length <= unpackedLimit(deflated) && blocks.length <= blockLimit(deflated)
  const content = joinBytes([MAGIC, Uint8Array.of(isAllowed ? DEFLATED : STORED), isAllowed ? deflated : plain])
  return joinBytes([content, sha256(content)])
}

export async function unframe(bytes: Uint8Array, name: string): Promise<Iterable<Uint8Array>> {
  if (!isBundle(bytes)) throw new InputError('malformed', `${name} is not a bundle; \`audita audit\` writes one`)
  if (!equalBytes(bytes.subarray(0, MAGIC.length), MAGIC)) {
    throw new InputError('unsupported', `${name} is not a bundle that this release reads (${FAMILY}1)`)
  }
  const content = bytes.subarray(0, Math.max(0, bytes.length - HASH_BYTES))
  if (!equalBytes(sha256(content), bytes.subarray(content.length))) {
    throw new IntegrityError('damaged', `${name} is damaged or cut short: its checksum fails. Ask for it again.`)
  }
  const [form, packed] = [content[MAGIC.length], content.subarray(MAGIC.length + 1)]
  const plain = form === DEFLATED && (await through(new DecompressionStream('deflate'), packed, unpackedLimit(packed)))
  if (form !== STORED && !plain) throw new InputError('malformed', `${name} does not unpack within the limits`)
  return blocksIn(plain || packed, blockLimit(packed))
}

function* blocksIn(bytes: Uint8Array, limit: number): Generator<Uint8Array> {
  const view = viewOf(bytes)
  for (let offset = 0, count = 0; offset < bytes.length; count++) {
    if (count >= limit) throw new InputError('too-large', `it holds more blocks than the ${limit} that its size allows`)
    const end = offset + 4 + (offset + 4 <= bytes.length ? view.getUint32(offset) : 0)
    if (end > bytes.length) throw new InputError('malformed', 'its last block is cut short')
    yield bytes.subarray(offset + 4, end)
    offset = end
  }
}

function lengthOf(block: Uint8Array): Uint8Array {
  const length = new Uint8Array(4)
  viewOf(length).setUint32(0, block.length)
  return length
}

function unpackedLimit(packed: Uint8Array): number {
  return Math.min(RECORD_LIMITS.bundleBytes, packed.length * RECORD_LIMITS.bundleExpansion)
}

function blockLimit(packed: Uint8Array): number {
  return Math.min(RECORD_LIMITS.bundleBlocks, Math.ceil(packed.length / RECORD_LIMITS.bundleBytesPerBlock))
}

/** Nothing, if the stream fails or gives more than `maxBytes`. */
async function through(
  stream: GenericTransformStream,
  bytes: Uint8Array,
  maxBytes: number,
): Promise<Uint8Array | undefined> {
  // Small pieces, since a stream may work through all of a piece before it is asked for any.
  const piece = 4096
  let offset = 0
  const input = new ReadableStream<Uint8Array>({
    pull(controller) {
      if (offset >= bytes.length) controller.close()
      else controller.enqueue(bytes.subarray(offset, offset + piece))
      offset += piece
    },
  })
  const reader = input.pipeThrough<Uint8Array>(stream).getReader()
  const chunks: Uint8Array[] = []
  try {
    for (let size = 0; size <= maxBytes; ) {
      const { done, value } = await reader.read()
      if (done) return joinBytes(chunks)
      chunks.push(value)
      size += value.length
    }
    await reader.cancel()
    return undefined
  } catch {
    return undefined
  }
}
