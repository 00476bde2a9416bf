import { LIMITS } from '../../protocol/limits.js'
import { type Network, readFounding } from '../../protocol/registry/founding.js'
import { readJsonFile } from './text.js'

export async function readFoundingFile(path: string): Promise<Network> {
  return readFounding(await readJsonFile(path, LIMITS.foundingBytes), path)
}
