// From a command's arguments to registry changes.
import { z } from 'zod'
import { encodeEquivocation } from '../../protocol/agreement/equivocation.js'
import { isHex32, toBase64 } from '../../protocol/encoding/bytes.js'
import { readSchema } from '../../protocol/encoding/schema.js'
import { readValue } from '../../protocol/encoding/value.js'
import { InputError } from '../../protocol/errors.js'
import { type Change, changeSchema } from '../../protocol/registry/motion.js'
import { readJsonFile, readTextFile } from '../files/text.js'
import { OPERATOR_LIMITS } from '../keeper/limits.js'
import { readMemberCard } from './card-file.js'
import type { Session } from './session.js'

type Role = Extract<Change, { type: 'enrol' }>['role']

export function enrolment(name: string, key: string, role: Role, mandate?: string): Change[] {
  const enrol: Change = { type: 'enrol', name, key, role }
  // Without a mandate an author could sign no first command.
  const text = mandate ?? (role === 'reader' ? undefined : `Acts as ${name}.`)
  return text === undefined ? [enrol] : [enrol, { type: 'mandate', name, text }]
}

export async function enrolments(cardFiles: readonly string[], role: Role, mandate?: string): Promise<Change[]> {
  const cards = await Promise.all(cardFiles.map(readMemberCard))
  return cards.flatMap(({ name, key }) => enrolment(name, key, role, mandate))
}

export async function standardIn(path: string): Promise<Change> {
  const { readStandard } = await import('../../auditor-lite/verdict/standard/standard.js')
  const text = await readTextFile(path, OPERATOR_LIMITS.motionBytes)
  return { type: 'standard', name: readStandard(text, path).name, text }
}

export async function policyIn(name: string, path: string | null): Promise<Change> {
  const policy = path === null ? null : readValue(await readJsonFile(path, OPERATOR_LIMITS.motionBytes), path)
  return { type: 'policy', name, policy }
}

export async function changesIn(path: string): Promise<Change[]> {
  return readSchema(z.array(changeSchema).min(1), await readJsonFile(path, OPERATOR_LIMITS.motionBytes), path)
}

/** The value to register, or null under `--withdraw`. */
export function unlessWithdrawn(value: string | undefined, what: string, withdraw = false): string | null {
  if ((value === undefined) === withdraw) return value ?? null
  throw new InputError('usage', `give either ${what} or --withdraw`)
}

/** Takes a log index, or the id of a sealed message. */
export async function entryIndex(entry: string, session: Session): Promise<number> {
  if (isHex32(entry)) return session.indexOf(entry)
  if (/^\d{1,15}$/.test(entry)) return Number(entry)
  throw new InputError(
    'usage',
    `${JSON.stringify(entry)} is neither a log index nor a message's id of 64 hexadecimal digits`,
  )
}

export async function equivocationIn(path: string, { network }: Session): Promise<Change> {
  const { readEquivocationFile } = await import('../../auditor-lite/record/proofs/equivocation-file.js')
  const { proof } = await readEquivocationFile(await readJsonFile(path), network, path)
  return { type: 'equivocation', proof: toBase64(encodeEquivocation(proof)) }
}
