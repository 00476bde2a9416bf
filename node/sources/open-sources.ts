// Turns what a user names on the command line into sources.
import { stat } from 'node:fs/promises'
import { join } from 'node:path'
import { checkNetwork, openBundle } from '../../auditor-lite/record/bundle/bundle.js'
import type { LogSource } from '../../auditor-lite/record/copies/source.js'
import { InputError } from '../../protocol/errors.js'
import type { Network } from '../../protocol/registry/founding.js'
import type { Key } from '../files/key-file.js'
import { fileError } from '../files/text.js'
import { readBundleFile } from './bundle-file.js'
import { folderSource } from './folder.js'
import { webSource } from './web.js'

export interface SourceOptions {
  /** A reader's or a keeper's, for a network that is not public. */
  readonly key?: Key
  readonly signal?: AbortSignal
}

/** Each place is a URL, KEEPER=URL, a folder or a bundle. With none, the founding file's keepers are asked. */
export async function openSources(
  places: readonly string[],
  network: Network,
  options: SourceOptions = {},
): Promise<LogSource[]> {
  const named = places.length > 0 ? [...new Set(places)] : network.keepers.map(({ name, http }) => `${name}=${http}`)
  return (await Promise.all(named.map((place) => openSource(place, network, options)))).flat()
}

const WEB_PLACE = /^(?:([a-z0-9][a-z0-9._-]*)=)?(https?:\/\/.*)$/i

async function openSource(
  place: string,
  network: Network,
  { key, signal }: SourceOptions,
): Promise<readonly LogSource[]> {
  const [, name, address] = WEB_PLACE.exec(place) ?? []
  if (address) {
    const url = readUrl(address)
    const keeper = name ?? network.keepers.find(({ http }) => http.replace(/\/+$/, '') === url)?.name
    const identity = key && { network: network.id, name: key.name, signer: key.signer }
    return [webSource(url, { keeper, identity, signal })]
  }
  const stats = await stat(place).catch((error) => {
    const hint = /^[\w.-]+:\d+/.test(place) ? `. For a server, write http://${place}` : ''
    throw new InputError('file', fileError(place, error).message + hint)
  })
  if (stats.isDirectory()) return [folderSource(await logFolderIn(place))]
  const bundle = await openBundle(await readBundleFile(place), place)
  checkNetwork(bundle, network, place)
  return bundle.sources
}

export function readUrl(address: string): string {
  const url = URL.canParse(address) ? new URL(address) : undefined
  if (!url || !/^https?:$/.test(url.protocol) || url.search || url.hash || url.username || url.password) {
    throw new InputError('bad-url', 'an address must be an http or https URL with no query and no password')
  }
  return address.replace(/\/+$/, '')
}

// The demo and `audita watch` both keep their copy in log/.
async function logFolderIn(folder: string): Promise<string> {
  const has = (path: string): Promise<boolean> =>
    stat(join(folder, path)).then(
      () => true,
      () => false,
    )
  return !(await has('checkpoint')) && (await has('log/checkpoint')) ? join(folder, 'log') : folder
}
