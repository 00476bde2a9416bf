// An equivocation proof as a file, which needs only the founding file beside it:
//
//   { "format": "audita-equivocation/1", "network": "<id>", "proof": "<base64>", "registry": "<base64>" or null }
import { z } from 'zod'
import { checkEquivocation, decodeEquivocation, type Equivocation } from '../../../protocol/agreement/equivocation.js'
import { attempt, attemptAsync } from '../../../protocol/attempt.js'
import { fromBase64, toBase64 } from '../../../protocol/encoding/bytes.js'
import { readSchema } from '../../../protocol/encoding/schema.js'
import { AuditaError, InputError } from '../../../protocol/errors.js'
import { hex32Schema, type Network } from '../../../protocol/registry/founding.js'
import { Registry } from '../../../protocol/registry/registry.js'
import type { EquivocationFinding } from '../sealed-record.js'
import type { SealedBranch } from '../tree/pull.js'
import { carriedBranch, carryRegistry } from './carried-registry.js'

const EQUIVOCATION_FORMAT = 'audita-equivocation/1'

const fileSchema = z.strictObject({
  format: z.literal(EQUIVOCATION_FORMAT, `must be ${EQUIVOCATION_FORMAT}; is this an equivocation proof?`),
  network: hex32Schema,
  proof: z.string(),
  registry: z.string().nullable(),
})

export async function formatEquivocationFile(
  { proof, signers }: EquivocationFinding,
  sealed: SealedBranch,
): Promise<string> {
  const { network } = sealed.branch
  const byFounding = attempt(() =>
    checkEquivocation(decodeEquivocation(fromBase64(proof, 'the proof')), new Registry(network)),
  )
  const isEnough = !(byFounding instanceof AuditaError) && byFounding.length === signers.length
  const registry = isEnough ? null : toBase64(await carryRegistry(sealed))
  return `${JSON.stringify({ format: EQUIVOCATION_FORMAT, network: network.id, proof, registry }, null, 2)}\n`
}

export function equivocationFileName({ kind, signers }: EquivocationFinding): string {
  return `${signers.join('+').replaceAll('/', '~').slice(0, 200)}.${kind}.equivocation.json`
}

/** A file that proves nothing is bad input: only a proof that holds is a finding. */
export async function readEquivocationFile(
  json: unknown,
  network: Network,
  what: string,
): Promise<{ proof: Equivocation; registry: Registry }> {
  const file = readSchema(fileSchema, json, what)
  if (file.network !== network.id)
    throw new InputError('wrong-network', `${what} is of another network than the founding file`)
  const read = await attemptAsync(async () => {
    const proof = decodeEquivocation(fromBase64(file.proof, 'the proof'))
    const carried =
      file.registry === null ? undefined : await carriedBranch(network, fromBase64(file.registry, 'the registry'))
    const registry = carried?.branch.registry ?? new Registry(network)
    checkEquivocation(proof, registry)
    return { proof, registry }
  })
  if (read instanceof AuditaError) throw new InputError('bad-proof', `${what} convicts nobody: ${read.message}`)
  return read
}
