// Asks every copy for its checkpoint, and sorts the answers: the latest seal, those behind it, and its rivals.
import { decodeEquivocation } from '../../../protocol/agreement/equivocation.js'
import { checkSeal, type Seal, type SignedCheckpoint } from '../../../protocol/agreement/seal.js'
import { attempt, attemptAsync, unlessRefused } from '../../../protocol/attempt.js'
import { compareText } from '../../../protocol/encoding/bytes.js'
import { AuditaError, InputError, IntegrityError, UnreachableError } from '../../../protocol/errors.js'
import type { Network } from '../../../protocol/registry/founding.js'
import { LATEST } from '../../../protocol/registry/history.js'
import { Copies } from '../copies/copies.js'
import { Copy, silenceOf } from '../copies/copy.js'
import type { LogSource } from '../copies/source.js'
import { type Findings, RIVAL_TREE } from '../findings.js'
import { RECORD_LIMITS } from '../limits.js'
import type { CopyState } from '../sealed-record.js'
import { Branch } from './branch.js'
import { conflictsWith } from './conflict.js'
import { ProvedTree } from './proved-tree.js'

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
  /** Why a copy's checkpoint is on no branch. Only an IntegrityError is the copy's fault. */
  readonly unplaced: ReadonlyMap<Copy, AuditaError>
  /** Copies that showed a rival seal by a quorum, and did not give the tree behind it. */
  readonly unreadForks: readonly Copy[]
  /** Copies that showed a seal by a quorum, where a longer copy withholds what would show whether it continues that. */
  readonly uncompared: readonly Copy[]
}

type Showing = Copy & { readonly checkpoint: SignedCheckpoint }

/** Copies are asked for tiles in the order given, so put the nearest first. */
export async function pull(network: Network, sources: readonly LogSource[], findings: Findings): Promise<Pulled> {
  const copies = sources.map((source) => new Copy(source, network))
  await Promise.all(copies.map((copy) => copy.pull()))
  const showing = copies
    .filter((copy): copy is Showing => copy.checkpoint !== undefined)
    .sort((a, b) => b.checkpoint.size - a.checkpoint.size || compareText(a.checkpoint.text, b.checkpoint.text))
  const branches: SealedBranch[] = []
  const unplaced = new Map<Copy, AuditaError>(copies.flatMap((copy) => (copy.flaw ? [[copy, copy.flaw]] : [])))
  for (const copy of showing) {
    const failure = await attemptAsync(() => place(copy, branches, copies, network))
    if (failure) unplaced.set(copy, failure)
  }
  const [main, ...rivals] = branches
  if (!main) throw nothingSealed(copies, unplaced)

  for (const { branch, holders } of branches) branch.tree.copies.settle([...holders.keys()], findings)
  for (const [copy, error] of unplaced) {
    if (isFault(error)) findings.suspect({ source: copy.name, reason: `its checkpoint is refused: ${error.message}` })
  }
  const unreadForks: Copy[] = []
  const uncompared: Copy[] = []
  for (const copy of showing.filter((each) => !main.holders.has(each))) {
    const error = unplaced.get(copy)
    const isRival = (await provesRival(copy, main, copies, findings)) || !error
    if (isRival) findings.suspect({ source: copy.name, reason: RIVAL_TREE })
    if (!error || !hasQuorum(main.branch, copy)) continue
    if (isRival) unreadForks.push(copy)
    else if (error.code === 'uncompared' && !isExcerptOnly(main)) uncompared.push(copy)
  }
  await gatherProofs(main.branch, copies, findings)
  return { branches: [main, ...rivals], copies, unplaced, unreadForks, uncompared }
}

/** Whether only bundles reach the branch's seal. They hold a part of the tree, and no tiles. */
export function isExcerptOnly({ seal, holders }: SealedBranch): boolean {
  return [...holders].every(([{ source }, { size }]) => source.excerpt || size < seal.size)
}

export function copyStates({ branches: [main], copies, unplaced }: Pulled): CopyState[] {
  return copies.map((copy): CopyState => {
    const shown = { name: copy.name, size: copy.checkpoint?.size ?? null }
    const error = unplaced.get(copy)
    if (copy.silence) return { ...shown, state: 'unreachable', reason: copy.silence.message }
    if (error) return { ...shown, state: isFault(error) ? 'refused' : 'unchecked', reason: error.message }
    if (!main.holders.has(copy)) return { ...shown, state: 'forked' }
    return { ...shown, state: shown.size === main.seal.size ? 'current' : 'behind' }
  })
}

// A keeper that has only just joined has no checkpoint yet.
function isFault(error: AuditaError): boolean {
  return !(error instanceof UnreachableError) && error.code !== 'no-log' && error.code !== 'no-access'
}

async function place(
  copy: Showing,
  branches: SealedBranch[],
  copies: readonly Copy[],
  network: Network,
): Promise<void> {
  const { checkpoint } = copy
  for (const { branch, holders } of branches) {
    // What a longer copy withholds must not count against this one.
    const unchecked = (code: string, { message }: AuditaError): AuditaError =>
      new UnreachableError(code, `it cannot be compared with the longer copies: ${message}`)
    const isPrefix = await attemptAsync(() => branch.tree.beginsWith(checkpoint))
    if (isPrefix instanceof AuditaError) throw unchecked('uncompared', isPrefix)
    if (!isPrefix) continue
    branch.tree.adopt(copy)
    const seal = await attemptAsync(() => branch.checkSeal(checkpoint))
    if (seal instanceof AuditaError) throw seal.code === 'incomplete' ? unchecked('unchecked', seal) : seal
    holders.set(copy, seal)
    return
  }
  const branch = await Branch.open(network, treeOf(copy, copies))
  const seal = await branch.checkSeal(checkpoint)
  branches.push({ branch, seal, holders: new Map([[copy, seal]]) })
}

function treeOf(copy: Showing, copies: readonly Copy[]): ProvedTree {
  const tree = new ProvedTree(copy.checkpoint, new Copies(copies))
  tree.adopt(copy)
  return tree
}

async function provesRival(
  copy: Showing,
  { branch, holders }: SealedBranch,
  copies: readonly Copy[],
  findings: Findings,
): Promise<boolean> {
  const conflicts = await conflictsWith(holders.values(), copy.checkpoint, branch.tree, treeOf(copy, copies))
  for (const proof of conflicts) findings.equivocation(proof, branch.registry)
  return conflicts.length > 0
}

// Without its tree nobody knows where a rival parted, so a quorum of any earlier set of keepers may have sealed it.
function hasQuorum(branch: Branch, { checkpoint }: Showing): boolean {
  for (const keepers of branch.keeperSets(checkpoint.size)) {
    if (unlessRefused(() => checkSeal(checkpoint, branch.network, keepers))) return true
  }
  return false
}

// A proof that fails is dropped in silence: its keys may have been enrolled after the seal that was read.
async function gatherProofs({ registry }: Branch, copies: readonly Copy[], findings: Findings): Promise<void> {
  for (const { value } of registry.equivocations.allAt(LATEST).values()) findings.equivocation(value.proof, registry)
  const held = await Promise.all(copies.map(({ source, silence }) => (silence ? [] : source.equivocations?.())))
  for (const bytes of held.flatMap((proofs) => proofs?.slice(0, RECORD_LIMITS.equivocations) ?? [])) {
    attempt(() => findings.equivocation(decodeEquivocation(bytes), registry))
  }
}

function nothingSealed(copies: readonly Copy[], unplaced: ReadonlyMap<Copy, AuditaError>): AuditaError {
  if (copies.length === 0) return new InputError('no-source', 'name at least one copy of the log')
  if (copies.every(({ silence }) => silence)) return silenceOf(copies, 'the log')
  const errors = copies.map((copy) => unplaced.get(copy) ?? (copy.silence as AuditaError))
  const message = copies.map(({ name }, i) => `${name}: ${errors[i]?.message}`).join('\n')
  const worst = errors.find((error) => error instanceof IntegrityError)
  if (worst) return new IntegrityError(worst.code, message)
  if (errors.some((error) => error instanceof UnreachableError)) return new UnreachableError('unreachable', message)
  return new InputError(errors[0]?.code ?? 'no-log', message)
}
