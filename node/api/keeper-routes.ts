// Every route that a keeper serves to the network.
import * as api from './keeper-api.js'
import type { Route } from './route.js'

/**
 * - `anyone`: no credential.
 * - `members`: any member's or keeper's credential.
 * - `readers`: a reader's or a keeper's credential.
 * - `bearer`: the answer is about whoever holds the credential.
 *
 * A public network asks for a credential only on `bearer` routes.
 */
export type Access = 'anyone' | 'members' | 'readers' | 'bearer'

export const KEEPER_ROUTES = {
  checkpoint: {
    method: 'GET',
    path: '/checkpoint',
    summary: 'The latest seal, as a signed note.',
    access: 'anyone',
    answer: 'text/plain',
  },
  tile: {
    method: 'GET',
    path: '/tile/{path}',
    summary: "A tile or a pack. Entries, bodies and payloads need a reader's credential unless the network is public.",
    access: 'anyone',
    params: api.tileParamsSchema,
    query: api.tileQuerySchema,
    answer: 'application/octet-stream',
  },
  submit: {
    method: 'POST',
    path: '/v1/messages',
    summary: 'Submits a batch of signed messages with their payloads.',
    access: 'anyone',
    body: 'application/cbor',
    answer: api.submitAnswerSchema,
  },
  lookup: {
    method: 'POST',
    path: '/v1/lookup',
    summary: 'Where each of some message ids stands.',
    access: 'members',
    body: api.lookupRequestSchema,
    answer: api.lookupAnswerSchema,
  },
  proof: {
    method: 'GET',
    path: '/v1/proof/{id}',
    summary: "A sealed message's leaf with its inclusion proof. A principal gets those that it sent or was sent.",
    access: 'members',
    params: api.proofParamsSchema,
    answer: api.proofAnswerSchema,
  },
  inbox: {
    method: 'GET',
    path: '/v1/inbox',
    summary: "Messages to the credential's bearer, accepted or sealed.",
    access: 'bearer',
    query: api.inboxQuerySchema,
    answer: api.inboxAnswerSchema,
  },
  stream: {
    method: 'GET',
    path: '/v1/stream',
    summary: "The last place in the bearer's stream.",
    access: 'bearer',
    answer: api.streamAnswerSchema,
  },
  registry: {
    method: 'GET',
    path: '/v1/registry',
    summary: 'The chain of registry changes, with proofs.',
    access: 'members',
    query: api.registryQuerySchema,
    answer: api.registryAnswerSchema,
  },
  equivocations: {
    method: 'GET',
    path: '/v1/equivocations',
    summary: 'The equivocation proofs that the keeper holds, sealed or not.',
    access: 'readers',
    answer: api.equivocationsAnswerSchema,
  },
  status: {
    method: 'GET',
    path: '/v1/status',
    summary: 'What the keeper says of itself.',
    access: 'anyone',
    answer: api.statusAnswerSchema,
  },
  health: {
    method: 'GET',
    path: '/healthz',
    summary: '200 while the keeper runs and can write to its store; otherwise 503.',
    access: 'anyone',
    answer: api.probeAnswerSchema,
  },
  readiness: {
    method: 'GET',
    path: '/readyz',
    summary: '200 while the keeper has caught up and its latest seal is fresh; otherwise 503.',
    access: 'anyone',
    answer: api.probeAnswerSchema,
  },
} as const satisfies Record<string, Route<Access>>
