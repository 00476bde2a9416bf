// The ports that need nothing but the running process.
import { randomBytes } from '@noble/hashes/utils.js'
import { verifyInThread, verifySignature } from '../protocol/crypto/signature.js'
import type { Ports } from './ports.js'

const ignore = (): void => {}

export const localPorts: Omit<Ports, 'transport' | 'storage'> = {
  clock: {
    now: () => Date.now(),
    after(ms, run) {
      const timer = setTimeout(run, ms)
      return () => clearTimeout(timer)
    },
  },
  verifier: {
    one: verifySignature,
    many: verifyInThread,
  },
  logger: { debug: ignore, info: ignore, warn: ignore, error: ignore },
  random: (length) => randomBytes(length),
}
