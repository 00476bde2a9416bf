// Who may read what.
import { attempt, unlessRefused } from '../../../protocol/attempt.js'
import { InputError } from '../../../protocol/errors.js'
import { type Bearer, checkCredential } from '../../../protocol/registry/credential.js'
import type { Registry } from '../../../protocol/registry/registry.js'
import type { Access } from '../../api/keeper-routes.js'
import { HTTP_LIMITS } from '../limits.js'
import { HttpError } from './errors.js'

/** A credential is checked again after this long, so it outlives its time by no more. */
const RECHECK_MS = 5_000

export class Doorkeeper {
  private readonly checked = new Map<string, { bearer: Bearer; at: number; registry: number }>()

  constructor(
    private readonly keeper: string,
    private readonly registry: () => Registry,
  ) {}

  /** Refuses a request that lacks the right. Gives the bearer, unless the route is open to all. */
  admit(access: Access, header: string | undefined): Bearer | undefined {
    if (access === 'anyone' || (access !== 'bearer' && this.registry().network.public)) return undefined
    if (header === undefined) {
      const whose = { members: "a member's", readers: "a reader's", bearer: "its principal's" }[access]
      throw new HttpError(401, 'no-credential', `this needs ${whose} credential, signed with an enrolled key`)
    }
    const bearer = this.bearerOf(header)
    if (access === 'readers' && !mayReadAll(bearer)) {
      throw new HttpError(403, 'not-allowed', `${bearer.name} is enrolled as a ${bearer.role}, and this needs a reader`)
    }
    return bearer
  }

  /** For a route that is open to all, where a bad credential is as good as none. */
  recognise(header: string | undefined): Bearer | undefined {
    return header === undefined ? undefined : unlessRefused(() => this.bearerOf(header))
  }

  private bearerOf(header: string): Bearer {
    const now = Date.now()
    const registry = this.registry()
    const known = this.checked.get(header)
    // Any change to the registry voids what is remembered, so a revoked key opens nothing from its seal on.
    if (known?.registry === registry.head && Math.abs(now - known.at) < RECHECK_MS) return known.bearer
    const bearer = attempt(() => checkCredential(header, registry, this.keeper, now))
    if (bearer instanceof Error) throw new InputError('bad-credential', bearer.message)
    if (this.checked.size >= HTTP_LIMITS.rememberedCredentials) this.checked.clear()
    this.checked.set(header, { bearer, at: now, registry: registry.head })
    return bearer
  }
}

export function mayReadAll({ role }: Bearer): boolean {
  return role === 'reader' || role === 'keeper'
}
