// What a keeper remembers of its own signing cannot be had from anyone else. Where that is damaged, the keeper is as
// one restored from a backup. (The pool and unsealed proofs are checked at every start.)
import { unlessRefused } from '../../protocol/attempt.js'
import type { Registry } from '../../protocol/registry/registry.js'
import { isBallotIn } from '../agreement/agreement.js'
import { loadCosigned } from '../agreement/cosigner.js'
import { loadVotes } from '../agreement/vote-record.js'
import type { Storage, Verifier } from '../ports.js'
import { KEYS, MARK, rangeOf } from '../store/keys.js'
import type { Faults } from './faults.js'

interface Parts {
  readonly storage: Storage
  readonly registry: Registry
  readonly verifier: Verifier
  readonly faults: Faults
}

export async function checkOpenEpoch({ storage, registry, verifier, faults }: Parts, epoch: number): Promise<void> {
  const forget = (place: string, keys: readonly string[]): void => {
    const problem = 'it is damaged; without it the keeper casts no vote until a fresh epoch is sealed'
    faults.note(place, problem, [...keys.map((key) => [key, null] as const), [KEYS.restored, MARK]])
  }
  const records: string[] = []
  for await (const [key] of storage.scan(...rangeOf('votes'))) records.push(key)
  const votes = unlessRefused(() => loadVotes(storage, (ballot) => isBallotIn(epoch, ballot, registry, verifier.one)))
  if (votes?.records !== records.length) forget('the record of votes', records)
  if (storage.get(KEYS.cosigned) && !unlessRefused(() => loadCosigned(storage, registry, verifier.one))) {
    forget('the last cosignature', [KEYS.cosigned])
  }
}
