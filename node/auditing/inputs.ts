// What the auditor's commands read before they start.
import { Findings } from '../../auditor-lite/record/findings.js'
import { pull, type SealedBranch } from '../../auditor-lite/record/tree/pull.js'
import type { Network } from '../../protocol/registry/founding.js'
import { POLICY_LIMITS, type Policy, parsePolicy } from '../../protocol/tlog/policy.js'
import { type JsonOption, progress } from '../cli/output.js'
import { readFoundingFile } from '../files/founding-file.js'
import type { Key } from '../files/key-file.js'
import { openKeyFile } from '../files/passphrase.js'
import { readTextFile } from '../files/text.js'
import { openSources } from '../sources/open-sources.js'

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

async function readPolicyFile(path: string): Promise<Policy> {
  return parsePolicy(await readTextFile(path, POLICY_LIMITS.bytes), path)
}

/** For a command that reads a part of the log, and leaves findings to `verify`. */
export async function longestBranch(places: readonly string[], { network, key }: Inputs): Promise<SealedBranch> {
  const { branches, unreadForks } = await pull(network, await openSources(places, network, { key }), new Findings())
  if (branches.length > 1 || unreadForks.length > 0) {
    progress('A quorum has forked the log, and only its longest branch is read here. Run `audita verify`.')
  }
  return branches[0]
}
