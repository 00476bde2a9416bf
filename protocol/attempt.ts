// What comes from outside is expected to be refused now and then, so here a refusal is a value. A bug still throws.
import { AuditaError } from './errors.js'

export function attempt<T>(step: () => T): T | AuditaError {
  try {
    return step()
  } catch (error) {
    return unlessBug(error)
  }
}

export async function attemptAsync<T>(step: () => T | Promise<T>): Promise<T | AuditaError> {
  try {
    return await step()
  } catch (error) {
    return unlessBug(error)
  }
}

/** For a caller that has no use for the reason. */
export function unlessRefused<T>(step: () => T): T | undefined {
  const result = attempt(step)
  return result instanceof AuditaError ? undefined : result
}

function unlessBug(error: unknown): AuditaError {
  if (error instanceof AuditaError) return error
  throw error
}
