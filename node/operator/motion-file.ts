// A motion on its way round the keepers: { "format": "audita-motion/1", "network": "<id>", "motion": { ... } }
import { z } from 'zod'
import { encodeCbor } from '../../protocol/encoding/cbor.js'
import { readSchema } from '../../protocol/encoding/schema.js'
import { readValue } from '../../protocol/encoding/value.js'
import { InputError } from '../../protocol/errors.js'
import { LIMITS } from '../../protocol/limits.js'
import { hex32Schema, type Network } from '../../protocol/registry/founding.js'
import { type Motion, motionId, motionSchema } from '../../protocol/registry/motion.js'
import { readJsonFile } from '../files/text.js'
import { type WriteOptions, writeWhole } from '../files/write.js'
import { OPERATOR_LIMITS } from '../keeper/limits.js'

const FORMAT = 'audita-motion/1'
/** What is left of a registry message once every keeper's endorsement and the message's own fields are in it. */
const MAX_CHANGES_BYTES = LIMITS.registryMessageBytes - 200 * LIMITS.keepers - 500

const fileSchema = z.strictObject({
  format: z.literal(FORMAT, `must be ${FORMAT}; is this a motion?`),
  network: hex32Schema,
  motion: motionSchema,
})

/** Refuses a motion too large to enact, before anyone is asked to endorse it. */
export async function writeMotionFile(
  path: string,
  network: Network,
  motion: Motion,
  options?: WriteOptions,
): Promise<void> {
  const { length } = encodeCbor(readValue(motion.changes, 'the changes'))
  if (length > MAX_CHANGES_BYTES) {
    throw new InputError(
      'too-large',
      `the changes are ${length} bytes; a motion holds ${MAX_CHANGES_BYTES}. Split them.`,
    )
  }
  await writeWhole(path, `${JSON.stringify({ format: FORMAT, network: network.id, motion }, null, 2)}\n`, options)
}

export async function readMotionFile(path: string, network: Network): Promise<Motion> {
  const file = readSchema(fileSchema, await readJsonFile(path, OPERATOR_LIMITS.motionBytes), path)
  if (file.network !== network.id) {
    throw new InputError('wrong-network', `${path} is a motion for another network than ${network.name}`)
  }
  readValue(file.motion, path)
  return file.motion
}

/** Copies of one motion that keepers endorsed side by side, as one. */
export async function readMotionFiles(paths: readonly string[], network: Network): Promise<Motion> {
  const copies = await Promise.all(paths.map((path) => readMotionFile(path, network)))
  const first = copies[0] as Motion
  const other = copies.findIndex((copy) => motionId(network.id, copy) !== motionId(network.id, first))
  if (other >= 0)
    throw new InputError('usage', `${paths[other]} and ${paths[0]} are different motions; enact each alone`)
  const endorsements = new Map(copies.flatMap((copy) => copy.endorsements).map((each) => [each.keeper, each]))
  return { ...first, endorsements: [...endorsements.values()] }
}
