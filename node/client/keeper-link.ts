// The calls of a keeper's HTTP interface. Answers are checked for their shape here, and for their truth by the caller.
import { setTimeout as sleep } from 'node:timers/promises'
import type { z } from 'zod'
import type { Identity } from '../../protocol/crypto/signature.js'
import type { Hex } from '../../protocol/encoding/bytes.js'
import { UnreachableError } from '../../protocol/errors.js'
import { encodeBatch, type Submission } from '../../protocol/record/submission.js'
import { CREDENTIAL_LIFETIME_MS, signCredential } from '../../protocol/registry/credential.js'
import type { Card } from '../../protocol/registry/founding.js'
import * as api from '../api/keeper-api.js'
import { BusyError, exchange, failureOf, type HttpAnswer, type HttpRequest, parseJson } from './http.js'
import { CLIENT_LIMITS } from './limits.js'

export interface LinkOptions {
  /** Signs a credential for each request. */
  readonly identity?: Identity
  readonly timeoutMs?: number
  /** How long one call may spend waiting out Retry-After. By default it throws BusyError at once. */
  readonly patienceMs?: number
  readonly signal?: AbortSignal
}

export type SubmitAnswer = z.infer<typeof api.submitAnswerSchema>
export type LookupAnswer = z.infer<typeof api.lookupAnswerSchema>
export type ProofAnswer = z.infer<typeof api.proofAnswerSchema>
export type InboxAnswer = z.infer<typeof api.inboxAnswerSchema>
export type StreamAnswer = z.infer<typeof api.streamAnswerSchema>
export type RegistryAnswer = z.infer<typeof api.registryAnswerSchema>
export type StatusAnswer = z.infer<typeof api.statusAnswerSchema>

export class KeeperLink {
  readonly name: string
  readonly url: string
  private credential = { header: '', signedAt: 0 }

  /** The name must come from the registry or the user: a server that chose it could get another keeper's credential. */
  constructor(
    keeper: Pick<Card, 'name' | 'http'>,
    private readonly options: LinkOptions = {},
  ) {
    this.name = keeper.name
    this.url = keeper.http.replace(/\/+$/, '')
  }

  status(timeoutMs?: number): Promise<StatusAnswer> {
    return this.json(api.statusAnswerSchema, 'v1/status', { timeoutMs })
  }

  submit(batch: readonly Submission[], timeoutMs?: number): Promise<SubmitAnswer> {
    const headers = { 'content-type': 'application/cbor' }
    const request = { method: 'POST', headers, body: encodeBatch(batch), timeoutMs } as const
    return this.json(api.submitAnswerSchema, 'v1/messages', request)
  }

  lookup(ids: readonly Hex[], wait = 0): Promise<LookupAnswer> {
    const headers = { 'content-type': 'application/json' }
    const request = { method: 'POST', headers, body: JSON.stringify({ ids, wait }) } as const
    return this.json(api.lookupAnswerSchema, 'v1/lookup', { ...request, timeoutMs: this.timeoutMs + wait })
  }

  proof(id: Hex): Promise<ProofAnswer> {
    return this.json(api.proofAnswerSchema, `v1/proof/${id}`)
  }

  inbox(after: string | undefined, wait = 0): Promise<InboxAnswer> {
    const query = new URLSearchParams({ wait: String(wait), ...(after === undefined ? {} : { after }) })
    return this.json(api.inboxAnswerSchema, `v1/inbox?${query}`, { timeoutMs: this.timeoutMs + wait })
  }

  stream(timeoutMs?: number): Promise<StreamAnswer> {
    return this.json(api.streamAnswerSchema, 'v1/stream', { timeoutMs })
  }

  registry(after: number): Promise<RegistryAnswer> {
    return this.json(api.registryAnswerSchema, `v1/registry?after=${after}`)
  }

  async equivocations(): Promise<string[]> {
    return (await this.json(api.equivocationsAnswerSchema, 'v1/equivocations')).proofs
  }

  /** The checkpoint, a tile or a pack; undefined if the keeper has no such file. */
  async read(path: string, maxBytes?: number): Promise<Uint8Array | undefined> {
    const answer = await this.request(path, { maxBytes })
    if (answer.status === 404) return undefined
    if (answer.status !== 200) throw failureOf(answer, this.name)
    return answer.bytes
  }

  async json<Schema extends z.ZodType>(schema: Schema, path: string, request?: HttpRequest): Promise<z.output<Schema>> {
    const answer = await this.request(path, request)
    if (answer.status >= 300) throw failureOf(answer, this.name)
    const read = schema.safeParse(parseJson(answer.bytes))
    if (read.success) return read.data
    throw new UnreachableError('bad-answer', `${this.url}/${path.split('?')[0]} does not answer as a keeper does`)
  }

  /** A credentialed request, whose answer may have any status. */
  async request(path: string, request: HttpRequest = {}): Promise<HttpAnswer> {
    const { signal, patienceMs = 0 } = this.options
    const deadline = Date.now() + patienceMs
    for (;;) {
      const headers = { ...request.headers, ...this.authorization() }
      const timeoutMs = request.timeoutMs ?? this.timeoutMs
      const answer = await exchange(`${this.url}/${path}`, { signal, ...request, headers, timeoutMs })
      const failure = answer.status >= 400 && failureOf(answer, this.name)
      if (!(failure instanceof BusyError) || Date.now() + failure.retryAfterMs >= deadline) return answer
      await sleep(Math.max(failure.retryAfterMs, 50), undefined, { signal }).catch(() => undefined)
    }
  }

  private get timeoutMs(): number {
    return this.options.timeoutMs ?? CLIENT_LIMITS.requestMs
  }

  private authorization(): Record<string, string> {
    const { identity } = this.options
    if (!identity) return {}
    const now = Date.now()
    if (Math.abs(now - this.credential.signedAt) > CREDENTIAL_LIFETIME_MS / 10) {
      this.credential = { header: signCredential(identity, this.name, now), signedAt: now }
    }
    return { authorization: this.credential.header }
  }
}
