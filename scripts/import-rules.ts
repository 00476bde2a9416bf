// Which file may import which. Imports point one way, so each core can be read, tested and shipped without those above.
import { posix } from 'node:path'
import ts from 'typescript'

const MAY_IMPORT: Readonly<Record<string, readonly string[]>> = {
  protocol: [],
  keeper: ['protocol'],
  'auditor-lite': ['protocol'],
  simulations: ['protocol', 'keeper', 'auditor-lite'],
  node: ['protocol', 'keeper', 'auditor-lite'],
}

export const SOURCE_FOLDERS = Object.keys(MAY_IMPORT)

/** The parts of the `audita` command that play and replay simulations. */
const THE_COMMAND = /^node\/(cli|demo)\//

/** What a part must not reach, not even through other files. */
const KEPT_APART: readonly { part: RegExp; from: RegExp; reason: string }[] = [
  { part: /^protocol\//, from: /^node:|libp2p|^level$/, reason: 'the protocol runs in a browser' },
  { part: /^auditor-lite\//, from: /libp2p|^level$/, reason: 'an auditor needs no keeper' },
  { part: /^keeper\//, from: /libp2p|^fastify$/, reason: "a keeper's network comes in through a port" },
  { part: /^simulations\/oracle\//, from: /^auditor-lite\//, reason: 'an oracle shares no code with the engine' },
  { part: /^node\/client\//, from: /libp2p|^level$|^fastify$|^keeper\//, reason: 'the client stays small' },
]

/** @param sources the text of each source file, by its path from the project's root */
export function findForbiddenImports(sources: ReadonlyMap<string, string>): string[] {
  const graph = new Map([...sources].map(([path, text]) => [path, importsOf(path, text)]))
  const problems: string[] = []
  for (const [path, targets] of graph) {
    const folder = folderOf(path)
    const allowed = [folder, ...(MAY_IMPORT[folder] ?? []), ...(THE_COMMAND.test(path) ? ['simulations'] : [])]
    for (const { target, isLocal } of targets) {
      if (isLocal && !allowed.includes(folderOf(target))) problems.push(`${path} may not import ${target}`)
    }
    for (const { from, reason } of KEPT_APART.filter(({ part }) => part.test(path))) {
      const reached = reachedFrom(path, graph).find((target) => from.test(target))
      if (reached) problems.push(`${path} reaches ${reached}, but ${reason}`)
    }
  }
  return problems
}

interface Import {
  readonly target: string
  readonly isLocal: boolean
}

function importsOf(path: string, text: string): Import[] {
  // A package's types leave nothing behind at run time.
  const code = text.replace(/^import type [^']*? from '[^.'][^']*'$/gm, '')
  return ts.preProcessFile(code, true, true).importedFiles.map(({ fileName }) => {
    const isLocal = fileName.startsWith('.')
    return { target: isLocal ? posix.join(posix.dirname(path), fileName).replace(/\.js$/, '.ts') : fileName, isLocal }
  })
}

function reachedFrom(start: string, graph: ReadonlyMap<string, readonly Import[]>): string[] {
  const reached = new Set([start])
  for (const path of reached) for (const { target } of graph.get(path) ?? []) reached.add(target)
  reached.delete(start)
  return [...reached]
}

function folderOf(path: string): string {
  return path.split('/', 1)[0] as string
}
