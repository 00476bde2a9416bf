// `audita registry list`: what is in force now, as a seal proves it.
import { terminalText } from '../../auditor-lite/report/terminal-text.js'
import { type History, LATEST } from '../../protocol/registry/history.js'
import { motionIn } from '../../protocol/registry/motion.js'
import type { Registry } from '../../protocol/registry/registry.js'
import { printResult } from '../cli/output.js'
import { toleranceText } from './ceremony.js'
import { columns } from './columns.js'
import { changeText, timeText } from './motion-text.js'
import { type NetworkOptions, openSession } from './motions.js'

type Row = Record<string, unknown>

export async function listRegistry(options: NetworkOptions & { history?: boolean }): Promise<void> {
  const session = await openSession(options)
  await session.sync()
  const { registry } = session
  if (options.history) return printHistory(registry, options)
  const sections = inForce(registry)
  printResult(options, { epoch: session.head?.epoch, ...sections }, () =>
    [
      ...Object.entries(sections).flatMap(([title, rows]) => (rows.length > 0 ? [`${title}:`, ...rowsText(rows)] : [])),
      toleranceText(registry.keepersAt(LATEST).length),
    ].join('\n'),
  )
}

function inForce(registry: Registry): Record<string, Row[]> {
  const rows = <T>(history: History<T>, row: (name: string, value: T) => Row): Row[] =>
    [...history.allAt(LATEST)].map(([name, { value, since }]) => ({ ...row(name, value), entry: since.index }))
  const mandateId = (name: string): string | undefined => registry.mandates.at(name, LATEST)?.since.id
  return {
    keepers: rows(registry.keepers, (name, { key, http, p2p }) => ({ name, key, http, p2p })),
    members: rows(registry.members, (name, { role, key }) => ({ name, role, key })),
    mandates: rows(registry.mandates, (name, text) => ({ name, id: mandateId(name), text })).filter(({ name }) =>
      registry.members.at(name as string, LATEST),
    ),
    reporters: rows(registry.reporters, (actuator, names) => ({ actuator, names })),
    standards: rows(registry.standards, (_, { name }) => ({ name })),
    policies: rows(registry.policies, (name, policy) => ({ name, policy })),
    stacks: rows(registry.stacks, (name, digest) => ({ name, digest })),
    holds: rows(registry.holds, (name, { from, to, reason }) => ({ name, from, to, reason })),
    erasures: rows(registry.erasures, (index, reason) => ({ index: Number(index), reason })),
    equivocations: rows(registry.equivocations, (_, { signer, proof }) => ({ signer, kind: proof.kind })),
  }
}

function rowsText(rows: readonly Row[]): string[] {
  const cell = (value: unknown): string => terminalText(typeof value === 'string' ? value : JSON.stringify(value))
  const table = [Object.keys(rows[0] as Row), ...rows.map((row) => Object.values(row).map(cell))]
  return columns(table).map((line) => `  ${line}`)
}

function printHistory(registry: Registry, options: NetworkOptions): void {
  const motions = registry.changes.map(({ index, leaf: { epoch, sealedAt, message }, refusal }) => {
    const changes = refusal === null ? motionIn(message).changes : []
    return { index, id: message.id, epoch, sealedAt, by: message.author, changes, refusal }
  })
  const lines = motions.flatMap(({ index, sealedAt, by, changes, refusal }) => [
    `Entry ${index}, ${timeText(sealedAt)}, by ${by}:`,
    ...(refusal === null ? changes.map(changeText) : [`Changed nothing: ${terminalText(refusal)}`]).map(
      (line) => `  ${line}`,
    ),
  ])
  printResult(options, { motions }, () => lines.join('\n') || 'Nothing has changed since the founding.')
}
