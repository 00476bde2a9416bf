// The auditor node. Each round it asks every keeper, compares notes with other auditors, and raises what is new.
import { basename } from 'node:path'
import type { LogSource } from '../../auditor-lite/record/copies/source.js'
import { Findings } from '../../auditor-lite/record/findings.js'
import { RECORD_LIMITS } from '../../auditor-lite/record/limits.js'
import { excuseErasures } from '../../auditor-lite/record/partition/erased-meanwhile.js'
import type { CopyState, RecordFindings } from '../../auditor-lite/record/sealed-record.js'
import { conflictsWith } from '../../auditor-lite/record/tree/conflict.js'
import { copyStates, type Pulled, pull, type SealedBranch } from '../../auditor-lite/record/tree/pull.js'
import { decodeEquivocation } from '../../protocol/agreement/equivocation.js'
import { openCheckpoint, type SignedCheckpoint } from '../../protocol/agreement/seal.js'
import { attempt, attemptAsync } from '../../protocol/attempt.js'
import { AuditaError, IntegrityError } from '../../protocol/errors.js'
import type { Card, Network } from '../../protocol/registry/founding.js'
import { LATEST } from '../../protocol/registry/history.js'
import { formatNote } from '../../protocol/tlog/note.js'
import { writeEquivocationFile } from '../auditing/proof-files.js'
import { folderSource } from '../sources/folder.js'
import {
  equivocationSighting,
  findingSightings,
  keeperSightings,
  keeperViews,
  type Sighting,
  sighting,
  staleSighting,
} from './alerts.js'
import { follow, OWN_COPY, ownBranch } from './follow.js'
import { Hearsay } from './hearsay.js'
import type { Alert, Memory, WatchState } from './state.js'
import type { WatchStore } from './store.js'
import { swapWith } from './swap.js'

export interface WatcherOptions {
  /** Given the keepers that the registry has now. */
  sources(keepers: readonly Card[]): Promise<readonly LogSource[]> | readonly LogSource[]
  /** Other watchers' URLs. */
  readonly peers?: readonly string[]
  readonly staleMs: number
  readonly signal?: AbortSignal
  now?(): number
}

export interface Round {
  /** All that the round saw, new or not. */
  readonly seen: readonly Alert[]
  readonly raised: readonly Alert[]
  /** Why the round could not be finished. */
  readonly failure?: AuditaError
}

/** What a round has come to so far. It is saved however the round ends. */
interface Draft {
  readonly findings: Findings
  readonly sightings: Sighting[]
  memory: Memory
  pulled?: Pulled
  report?: RecordFindings
}

export class Watcher {
  readonly hearsay = new Hearsay()
  /** The watcher's own branch, as of the last round that verified it. */
  sealed: SealedBranch | undefined
  private checkedAt: number | null = null
  private readonly now: () => number

  constructor(
    readonly network: Network,
    readonly store: WatchStore,
    private readonly options: WatcherOptions,
  ) {
    this.now = options.now ?? Date.now
  }

  state(): WatchState {
    const { name, id, origin } = this.network
    const { checkpoint, keepers, seals } = this.store.memory
    const size = this.remembered()?.size ?? 0
    return {
      network: { name, id, origin },
      checkedAt: this.checkedAt,
      size,
      checkpoint,
      keepers,
      seals,
      alerts: [...this.store.alerts.values()],
    }
  }

  async round(): Promise<Round> {
    // A seal is as old as it was when it was shown, however long it then takes to verify.
    const askedAt = this.now()
    const verified = this.remembered()?.size ?? 0
    this.sealed ??= await this.openOwnLog()
    const keepers = this.sealed?.branch.registry.keepersAt(LATEST) ?? this.network.keepers
    const sources = await this.options.sources(keepers)
    const draft: Draft = {
      findings: new Findings(RECORD_LIMITS.listedFindings),
      sightings: [],
      memory: this.store.memory,
    }
    const failure = (await attemptAsync(() => this.look(sources, draft))) ?? undefined
    // A round that was stopped has heard nobody out.
    if (this.options.signal?.aborted) return { seen: [], raised: [] }
    if (this.sealed) await this.compareNotes(this.sealed, draft)

    const copies = draft.pulled
      ? copyStates(draft.pulled).filter(({ name }) => name !== OWN_COPY)
      : unheard(sources, failure)
    const views = keeperViews(copies, draft.memory.keepers, this.sealed?.seal.size ?? 0, this.now())
    const latest = draft.memory.seals.at(-1)
    const isHeard = views.some(({ state }) => state !== 'unreachable')
    draft.sightings.push(...keeperSightings(views, verified))
    if (latest && isHeard)
      draft.sightings.push(...staleSighting(latest.time, latest.size, this.options.staleMs, askedAt))
    if (failure && isHeard)
      draft.sightings.push(sighting(failure instanceof IntegrityError ? 'suspect' : 'stalled', [], failure.message))
    draft.memory = { ...draft.memory, keepers: views }
    return { ...(await this.raise(draft)), failure }
  }

  private async look(sources: readonly LogSource[], draft: Draft): Promise<void> {
    const { findings } = draft
    const remembered = this.remembered()
    const own = folderSource(this.store.logFolder, OWN_COPY)
    const pulled = await pull(this.network, [own, ...sources], findings)
    const [longest, rival] = pulled.branches
    draft.pulled = pulled
    if (rival || pulled.unreadForks.length > 0)
      draft.sightings.push(sighting('fork', [], 'a quorum of keepers has sealed two histories'))
    // The store's log would show this too, but the remembered checkpoint outlives the loss of that.
    for (const proof of remembered ? await conflictsWith([longest.seal], remembered, longest.branch.tree) : []) {
      findings.equivocation(proof, longest.branch.registry)
    }
    const sealed = await ownBranch(pulled, remembered)
    const followed = await attemptAsync(() =>
      follow(sealed, findings, this.store.logFolder, draft.memory, remembered?.size ?? 0),
    )
    if (followed instanceof AuditaError) {
      // What was found before the failure is still raised.
      await excuseErasures(sealed, findings)
      throw followed
    }
    draft.memory = followed.memory
    draft.report = followed.findings
    this.sealed = sealed
  }

  private async compareNotes(sealed: SealedBranch, { findings, sightings }: Draft): Promise<void> {
    const { peers = [], signal } = this.options
    const swap = async (peer: string): Promise<void> => {
      const answer = await attemptAsync(() => swapWith(peer, formatNote(sealed.seal), signal))
      if (answer instanceof AuditaError) {
        // Once a day is enough to say of another auditor.
        sightings.push(
          sighting(
            'unreachable',
            [peer],
            `the auditor ${peer} does not answer: ${answer.message}`,
            Math.floor(this.now() / 86_400_000),
          ),
        )
        return
      }
      await this.hearsay.hear(answer.checkpoint, sealed)
      for (const proof of answer.equivocations) {
        attempt(() => findings.equivocation(decodeEquivocation(Buffer.from(proof, 'base64')), sealed.branch.registry))
      }
    }
    await Promise.all(peers.map(swap))
    await this.hearsay.drain(sealed, findings)
  }

  private async raise({ findings, sightings, memory, pulled, report }: Draft): Promise<Round> {
    const all = { ...findings.report(() => []), ...(report && { missing: report.missing }) }
    // What no copy has is reported as missing, and what the store alone lacked has been written again.
    const suspect = all.suspect.filter(({ source, id }) => source !== OWN_COPY || id === undefined)
    const seen = new Map<string, Alert>()
    const note = (each: Sighting): Alert => {
      const alert = this.store.alerts.get(each.id) ?? { ...each, time: this.now(), delivered: false }
      seen.set(alert.id, alert)
      return alert
    }
    const keys = pulled?.branches[0] ?? this.sealed
    for (const finding of all.equivocations) {
      const alert = note(equivocationSighting(finding))
      if (keys) alert.proofFile ??= basename(await writeEquivocationFile(this.store.proofFolder, finding, keys))
    }
    for (const each of [...sightings, ...findingSightings({ ...all, suspect })]) note(each)
    const raised = [...seen.values()].filter(({ id }) => !this.store.alerts.has(id))
    await this.store.save(memory, raised)
    this.checkedAt = this.now()
    return { seen: [...seen.values()], raised }
  }

  private remembered(): SignedCheckpoint | undefined {
    const { checkpoint } = this.store.memory
    return checkpoint === null ? undefined : openCheckpoint(checkpoint, this.network)
  }

  /** Its registry says who the keepers are by now, and where. */
  private async openOwnLog(): Promise<SealedBranch | undefined> {
    const pulled = await attemptAsync(() =>
      pull(this.network, [folderSource(this.store.logFolder, OWN_COPY)], new Findings()),
    )
    return pulled instanceof AuditaError ? undefined : pulled.branches[0]
  }
}

function unheard(sources: readonly LogSource[], failure?: AuditaError): CopyState[] {
  const state = failure instanceof IntegrityError ? 'unchecked' : 'unreachable'
  return sources.map(({ name }) => {
    const own = failure?.message.split('\n').find((line) => line.startsWith(`${name}: `))
    return { name, state, size: null, reason: own?.slice(name.length + 2) ?? failure?.message }
  })
}
