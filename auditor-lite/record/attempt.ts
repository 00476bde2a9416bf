// What an untrusted copy gives is expected to fail now and then, so here a failure is a value. A bug still throws.
import { AuditaError, InputError } from '../../protocol/errors.js'

export function attempt<T>(step: () => T): T | InputError {
  try {
    return step()
  } catch (error) {
    if (error instanceof InputError) return error
    throw error
  }
}

export async function outcomeOf<T>(step: () => T | Promise<T>): Promise<T | AuditaError> {
  try {
    return await step()
  } catch (error) {
    if (error instanceof AuditaError) return error
    throw error
  }
}
