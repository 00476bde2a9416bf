// What the auditor's commands read before they start.
import type { Network } from '../../protocol/registry/founding.js'
import { POLICY_LIMITS, type Policy, parsePolicy } from '../../protocol/tlog/policy.js'
import type { JsonOption } from '../cli/output.js'
import { readFoundingFile } from '../files/founding-file.js'
import type { Key } from '../files/key-file.js'
import { openKeyFile } from '../files/passphrase.js'
import { readTextFile } from '../files/text.js'

export interface InputOptions extends JsonOption {
  readonly network: string
  readonly key?: string
  readonly policy?: string
}

export interface Inputs {
  readonly network: Network
  readonly key?: Key
  readonly policy?: Policy
}

export async function readInputs({ network, key, policy }: InputOptions): Promise<Inputs> {
  return {
    network: await readFoundingFile(network),
    policy: policy === undefined ? undefined : await readPolicyFile(policy),
    key: key === undefined ? undefined : await openKeyFile(key),
  }
}

export async function readPolicyFile(path: string): Promise<Policy> {
  return parsePolicy(await readTextFile(path, POLICY_LIMITS.bytes), path)
}
