// A user's own stack, in any language, over JSON Lines. Only the auditor's own options ever name the command.
import { stat } from 'node:fs/promises'
import { basename } from 'node:path'
import type { z } from 'zod'
import type { ReplaySession, ReplayStack, Scene } from '../../auditor-lite/replay/stack/stack.js'
import { stackDigest } from '../../auditor-lite/replay/stack/stack-digest.js'
import { sha256Hex } from '../../protocol/crypto/hash.js'
import type { Value } from '../../protocol/encoding/value.js'
import { readFileBytes } from '../files/text.js'
import { descriptionSchema, runSchema, STACK_PROTOCOL, sessionSchema } from './answers.js'
import { STACK_LIMITS } from './limits.js'
import { StackProcess } from './stack-process.js'

export interface ProcessStackOptions {
  /** Handed to the stack as data, and covered by its digest. */
  readonly parameters?: Value
  readonly answerSeconds?: number
}

/** @param words the program and its arguments. No shell reads them. */
export async function processStack(words: readonly string[], options: ProcessStackOptions = {}): Promise<ReplayStack> {
  const { parameters = null, answerSeconds = STACK_LIMITS.answerSeconds } = options
  const start = async (): Promise<[StackProcess, z.output<typeof descriptionSchema>]> => {
    const child = new StackProcess(words, answerSeconds)
    return [child, await child.ask('describe', { protocol: STACK_PROTOCOL, parameters }, descriptionSchema)]
  }
  const [first, { version, outcome, ...description }] = await start()
  await first.close()
  const { name, kind, monotone, budget = null, samples = null, alpha = null } = description
  const command = await fingerprintsOf(words)
  const covered = { kind, monotone, outcome, budget, samples, alpha, parameters, command }
  return {
    ...description,
    ...(outcome !== null && { outcome }),
    digest: stackDigest(name, version, covered),
    open: async (scene) => openSession((await start())[0], scene),
  }
}

async function openSession(child: StackProcess, scene: Scene): Promise<ReplaySession> {
  return {
    ...(await child.ask('open', { scene }, sessionSchema(scene))),
    run: (intervention) => child.ask('run', intervention, runSchema),
    close: () => child.close(),
  }
}

/**
 * The command with each file in it replaced by its hash, so that the digest follows the code and not where it lies.
 * An interpreter is left out, since no two parties have the same one.
 */
async function fingerprintsOf([program = '', ...args]: readonly string[]): Promise<Value[]> {
  const files = await Promise.all(args.map(contentOf))
  const own = basename(program) === program ? undefined : await contentOf(program)
  const isScript = own?.[0] === 0x23 && own[1] === 0x21
  const words = args.map((word, i) => (files[i] ? { sha256: sha256Hex(files[i]) } : word))
  return own && (isScript || !files.some(Boolean)) ? [{ sha256: sha256Hex(own) }, ...words] : words
}

async function contentOf(path: string): Promise<Uint8Array | undefined> {
  const found = await stat(path).catch(() => undefined)
  return found?.isFile() ? readFileBytes(path) : undefined
}
