/** An error whose message is written for the user. The command prints it without a stack trace. */
export abstract class AuditaError extends Error {
  /** A stable word for programs to act on, such as `bad-signature`. */
  readonly code: string

  constructor(code: string, message: string, options?: ErrorOptions) {
    super(message, options)
    this.name = new.target.name
    this.code = code
  }
}

/** Input that is malformed, too large or not allowed. Nothing was changed. */
export class InputError extends AuditaError {}

/** Signed or sealed material that fails its check. */
export class IntegrityError extends AuditaError {}

/** No answer came. This is never evidence of dishonesty. */
export class UnreachableError extends AuditaError {}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error)
}
