import type { Storage } from '../ports.js'
import { KEYS, MARK } from './keys.js'

/**
 * True, as after a lost disk, keeps the keeper from voting until a fresh epoch is sealed. False lets it vote at once,
 * for when too few others are left to seal one: its operator then answers for any vote that it has forgotten.
 */
export function setRestored(storage: Storage, isRestored: boolean): Promise<void> {
  return storage.write(new Map([[KEYS.restored, isRestored ? MARK : null]]))
}
