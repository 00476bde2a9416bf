// Signs steps as a bridge: each for its agent, with the links that were inferred marked as such.
import type { Hex } from '../../protocol/encoding/bytes.js'
import { LIMITS } from '../../protocol/limits.js'
import type { Client } from '../client/client.js'
import type { Sent } from '../client/outbox/parcel.js'
import { sendAll } from '../client/sending/batch.js'
import { draftOf, type Outgoing } from '../client/sending/outgoing.js'
import { labelOf, type Naming, type NamingOptions, namingOf } from './naming.js'
import { fitted } from './payload.js'
import { type Conversion, type Step, withoutBrokenLinks } from './step.js'

export interface AttestOptions extends NamingOptions {
  /** Payloads are encrypted to these. */
  readonly reader?: readonly string[]
}

export interface Attestor {
  readonly client: Client
  readonly naming: Naming
  readonly readers: readonly string[] | undefined
}

export interface Attested {
  /** One for each step, whether it was signed now or before. */
  readonly sent: readonly Sent[]
  readonly added: number
  readonly warnings: readonly string[]
}

/** Refuses a client that could not sign what a bridge must, before any traffic is taken. */
export function attestorOf(client: Client, options: AttestOptions): Attestor {
  const attestor = { client, naming: namingOf(client.name, options), readers: options.reader }
  draftOf({ subject: client.name, payload: null, readers: attestor.readers }, client.runtime)
  return attestor
}

/** All the steps that are new go into the outbox together, or none does. */
export function attest(conversion: Conversion, attestor: Attestor): Attested {
  const { keys } = attestor.client.runtime.outbox
  const { steps, warnings: broken } = withoutBrokenLinks(conversion, (key) => keys.get(key) !== undefined)
  const warnings = [...broken]
  const positions = new Map(steps.map(({ key }, position) => [key, position]))
  const added = steps.filter(({ key }) => keys.get(key) === undefined).length
  const plan = steps.map((step) => {
    const fit = fitStep(step, warnings)
    const message = (idAt: (position: number) => Hex): Outgoing =>
      messageOf(fit, (key) => keys.get(key) ?? idAt(positions.get(key) as number), attestor)
    return { place: step.key, message }
  })
  return { sent: sendAll(attestor.client, plan), added, warnings }
}

function fitStep(step: Step, warnings: string[]): Step {
  const { payload, omitted } = fitted(step.payload)
  for (const field of omitted)
    warnings.push(`${step.key}: its ${field} is too large for a payload; only a hash is recorded`)
  if (step.cites.length > LIMITS.citations) {
    warnings.push(`${step.key} follows ${step.cites.length} steps; only the first ${LIMITS.citations} are cited`)
  }
  return { ...step, payload, cites: step.cites.slice(0, LIMITS.citations) }
}

function messageOf(step: Step, idOf: (key: string) => Hex, { naming, readers }: Attestor): Outgoing {
  const { key, kind, payload, seed } = step
  return {
    key,
    kind,
    subject: naming(step.agent),
    to: step.to.map(naming),
    cites: step.cites.map((link) => idOf(link.key)),
    inferred: step.cites.filter((link) => link.inferred).map((link) => idOf(link.key)),
    payload,
    readers,
    seed,
    model: step.model === undefined ? undefined : labelOf(step.model),
  }
}
