// `audita import`: saved traces onto the record, or with --dry-run only onto the screen.
import { terminalText } from '../../../auditor-lite/report/terminal-text.js'
import { InputError } from '../../../protocol/errors.js'
import { openClient } from '../../cli/open-client.js'
import { EXIT, printResult, progress } from '../../cli/output.js'
import { beforeSending, exitStatusOf, type SendOptions, standingsOf, tally, tallyText } from '../../send/outcome.js'
import { type AttestOptions, attest, attestorOf } from '../attest.js'
import { type Step, withoutBrokenLinks } from '../step.js'
import { readTraceFiles, type Traces } from './trace-file.js'

export interface ImportOptions extends SendOptions, AttestOptions {
  readonly dryRun?: boolean
}

export interface Preview {
  readonly principals: readonly string[]
  /** `cites` and `inferred` hold positions in this list, which `id` repeats. */
  readonly messages: readonly {
    readonly id: number
    readonly author: string
    readonly kind: Step['kind']
    readonly type: unknown
    readonly cites: readonly number[]
    readonly inferred: readonly number[]
    readonly source: string
  }[]
  readonly shapes: readonly string[]
  readonly spans: number
  readonly warnings: readonly string[]
}

const LISTED = 20

export async function importTraces(files: readonly string[], options: ImportOptions): Promise<number> {
  if (!options.dryRun && !(options.network && options.key)) {
    throw new InputError('usage', 'import needs --network and --key, or --dry-run to show what it would record')
  }
  const traces = await beforeSending(() => readTraceFiles(files))
  if (traces.steps.length === 0)
    progress(`There is no agent, model or tool span among the ${traces.spans} that were read.`)
  if (!options.dryRun) return record(traces, options)
  const preview = previewOf(traces)
  printResult(options, preview, () => previewText(preview))
  return EXIT.success
}

export function previewOf(traces: Traces): Preview {
  const { steps, warnings } = withoutBrokenLinks(traces, () => false)
  const positions = new Map(steps.map(({ key }, position) => [key, position]))
  const positionsOf = (links: Step['cites']): number[] => links.map(({ key }) => positions.get(key) as number)
  const messages = steps.map(({ key, agent, kind, cites, payload }, id) => ({
    id,
    author: agent,
    kind,
    type: payload.type,
    cites: positionsOf(cites),
    inferred: positionsOf(cites.filter(({ inferred }) => inferred)),
    source: key,
  }))
  return { principals: agentsOf(steps), messages, shapes: traces.shapes, spans: traces.spans, warnings }
}

async function record(traces: Traces, options: ImportOptions): Promise<number> {
  const client = await beforeSending(() => openClient(options, { heartbeatMs: false }))
  try {
    const attestor = await beforeSending(async () => attestorOf(client, options))
    const { sent, added, warnings } = await beforeSending(async () => attest(traces, attestor))
    const messages = await standingsOf(client, sent, options)
    const counts = tally(messages)
    const principals = agentsOf(traces.steps).map(attestor.naming)
    const result = {
      bridge: client.name,
      principals,
      added,
      already: sent.length - added,
      ...counts,
      messages,
      warnings,
    }
    printResult(options, result, () =>
      [
        ...listed(warnings, 'warnings'),
        terminalText(`${client.name} attests for: ${principals.join(', ') || 'nobody'}`),
        `${added} messages added, ${result.already} imported before: ${tallyText(counts, client.runtime.outbox.store.folder)}`,
      ].join('\n'),
    )
    return exitStatusOf(counts, options.until)
  } finally {
    await client.close(0)
  }
}

function previewText({ principals, messages, warnings }: Preview): string {
  const rows = messages.map(({ id, author, type, cites, inferred }) => {
    const cited = cites.map((position) => (inferred.includes(position) ? `${position} (inferred)` : position))
    return `${String(id).padStart(4)}  ${author}: ${type}${cited.length > 0 ? `, citing ${cited.join(', ')}` : ''}`
  })
  const summary = `${messages.length} messages by ${principals.join(', ') || 'nobody'}. Nothing was sent.`
  return [...listed(rows, 'messages'), ...listed(warnings, 'warnings'), terminalText(summary)].join('\n')
}

function listed(lines: readonly string[], what: string): string[] {
  const more = lines.length > LISTED ? [`and ${lines.length - LISTED} more ${what}; --json lists them all`] : []
  return [...lines.slice(0, LISTED).map(terminalText), ...more]
}

function agentsOf(steps: readonly Step[]): string[] {
  return [...new Set(steps.map(({ agent }) => agent))]
}
