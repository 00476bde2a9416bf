// Asks every copy for its checkpoint, and sorts the answers: the latest seal, those behind it, and its rivals.
import { decodeEquivocation } from '../../protocol/agreement/equivocation.js'
import { checkSeal, type Seal, type SignedCheckpoint } from '../../protocol/agreement/seal.js'
import { compareText } from '../../protocol/encoding/bytes.js'
import { AuditaError, InputError, IntegrityError, UnreachableError } from '../../protocol/errors.js'
import type { Network } from '../../protocol/registry/founding.js'
import { LATEST } from '../../protocol/registry/history.js'
import { Branch } from './branch.js'
import { proveConflict } from './conflict.js'
import { Copies } from './copies.js'
import { Copy, silenceOf } from './copy.js'
import type { Findings } from './findings.js'
import { RECORD_LIMITS } from './limits.js'
import { ProvedTree } from './proved-tree.js'
import type { CopyState } from './sealed-record.js'
import type { LogSource } from './source.js'

export interface SealedBranch {
  readonly branch: Branch
  readonly seal: Seal
  /** The copies whose checkpoints are seals of this branch, with those seals. */
  readonly holders: Map<Copy, Seal>
}

export interface Pulled {
  /** The longest first. More than one means that a quorum has forked. */
  readonly branches: readonly [SealedBranch, ...SealedBranch[]]
  readonly copies: readonly Copy[]
  /** Copies that showed a rival seal by a quorum, and did not give the tree behind it. */
  readonly unreadForks: readonly Copy[]
}

type Showing = Copy & { readonly checkpoint: SignedCheckpoint }

export async function pull(network: Network, sources: readonly LogSource[], findings: Findings): Promise<Pulled> {
  const copies = sources.map((source) => new Copy(source, network))
  await Promise.all(copies.map((copy) => copy.pull()))
  const showing = copies
    .filter((copy): copy is Showing => copy.checkpoint !== undefined)
    .sort((a, b) => b.checkpoint.size - a.checkpoint.size || compareText(a.checkpoint.text, b.checkpoint.text))
  const branches: SealedBranch[] = []
  const rejected = new Map<Showing, AuditaError>()
  for (const copy of showing) {
    const error = await failureOf(() => place(copy, branches, () => treeOf(copy, copies), network))
    if (error) rejected.set(copy, error)
  }
  const [main, ...rivals] = branches
  if (!main) throw nothingSealed(copies, rejected)

  for (const { branch, holders } of branches) branch.tree.copies.settle([...holders.keys()], findings)
  for (const { name, flaw } of copies) if (flaw) findings.suspect({ source: name, reason: flaw.message })
  for (const [copy, error] of rejected) {
    if (error instanceof IntegrityError || error.code === 'no-entry') {
      findings.suspect({ source: copy.name, reason: `its checkpoint is refused: ${error.message}` })
    } else copy.silence ??= new UnreachableError('unproved', `its checkpoint could not be checked: ${error.message}`)
  }
  const unreadForks: Copy[] = []
  for (const copy of showing.filter((each) => !main.holders.has(each))) {
    const conflicts = await recordConflicts(main, copy, treeOf(copy, copies), findings)
    if (conflicts && rejected.has(copy) && (await hasQuorum(main, copy))) unreadForks.push(copy)
  }
  await gatherProofs(main.branch, copies, findings)
  return { branches: [main, ...rivals], copies, unreadForks }
}

export function copyStates({ branches: [main, ...rivals], copies }: Pulled): CopyState[] {
  return copies.map((copy): CopyState => {
    const { name, silence } = copy
    const size = copy.checkpoint?.size ?? null
    if (silence) return { name, size, state: 'unreachable', reason: silence.message }
    if (main.holders.has(copy)) return { name, size, state: size === main.seal.size ? 'current' : 'behind' }
    return { name, size, state: rivals.some(({ holders }) => holders.has(copy)) ? 'forked' : 'refused' }
  })
}

async function place(
  copy: Showing,
  branches: SealedBranch[],
  ownTree: () => ProvedTree,
  network: Network,
): Promise<void> {
  const { checkpoint } = copy
  for (const { branch, holders } of branches) {
    if (!(await branch.tree.beginsWith(checkpoint))) continue
    branch.tree.adopt(copy)
    holders.set(copy, await branch.checkSeal(checkpoint))
    return
  }
  const branch = await Branch.open(network, ownTree())
  const seal = await branch.checkSeal(checkpoint)
  branches.push({ branch, seal, holders: new Map([[copy, seal]]) })
}

function treeOf(copy: Showing, copies: readonly Copy[]): ProvedTree {
  const tree = new ProvedTree(copy.checkpoint, new Copies([copy, ...copies.filter((other) => other !== copy)]))
  tree.adopt(copy)
  return tree
}

// Each seal is tried, since a two-faced keeper's honest cosignature may be on only some of them.
async function recordConflicts(
  main: SealedBranch,
  rival: Showing,
  own: ProvedTree,
  findings: Findings,
): Promise<boolean> {
  let conflicts = false
  for (const seal of main.holders.values()) {
    await failureOf(async () => {
      const proof = await proveConflict(seal, rival.checkpoint, seal.size < own.size ? own : main.branch.tree)
      if (!proof) return
      conflicts = true
      findings.equivocation(proof, main.branch.registry)
    })
  }
  if (conflicts) findings.suspect({ source: rival.name, reason: 'it shows a tree that conflicts with the seal' })
  return conflicts
}

async function hasQuorum({ branch, seal }: SealedBranch, rival: Showing): Promise<boolean> {
  const keepers = branch.registry.keepersAt((await branch.headAt(seal.size))?.number ?? 1)
  return !(await failureOf(async () => checkSeal(rival.checkpoint, branch.network, keepers)))
}

// A proof that fails is dropped in silence: its keys may have been enrolled after the seal that was read.
async function gatherProofs({ registry }: Branch, copies: readonly Copy[], findings: Findings): Promise<void> {
  for (const { value } of registry.equivocations.allAt(LATEST).values()) findings.equivocation(value.proof, registry)
  const held = await Promise.all(copies.map(({ source, silence }) => (silence ? [] : source.equivocations?.())))
  for (const bytes of held.flatMap((proofs) => proofs?.slice(0, RECORD_LIMITS.equivocations) ?? [])) {
    await failureOf(async () => findings.equivocation(decodeEquivocation(bytes), registry))
  }
}

function nothingSealed(copies: readonly Copy[], rejected: ReadonlyMap<Copy, AuditaError>): AuditaError {
  if (copies.length === 0) return new InputError('no-source', 'name at least one copy of the log')
  const errors = copies.map((copy) => rejected.get(copy) ?? copy.flaw ?? silenceOf([copy], 'the checkpoint'))
  const message = copies.map(({ name }, i) => `${name}: ${errors[i]?.message}`).join('\n')
  const worst = errors.find((error) => error instanceof IntegrityError)
  if (worst) return new IntegrityError(worst.code, message)
  if (errors.some((error) => error instanceof UnreachableError)) {
    return copies.every(({ silence }) => silence)
      ? silenceOf(copies, 'the log')
      : new UnreachableError('unreachable', message)
  }
  return new InputError(errors[0]?.code ?? 'no-log', message)
}

async function failureOf(step: () => Promise<unknown>): Promise<AuditaError | undefined> {
  try {
    await step()
    return undefined
  } catch (error) {
    if (error instanceof AuditaError) return error
    throw error
  }
}
