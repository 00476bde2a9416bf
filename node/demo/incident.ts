// The demo's first three steps, while its keepers run.
import type { LogSource } from '../../auditor-lite/record/copies/source.js'
import { auditSources, type SourcedAudit } from '../../auditor-lite/verdict/bundle/bundled.js'
import type { Case } from '../../auditor-lite/verdict/case/case.js'
import { fingerprintOf, quorumOf } from '../../protocol/registry/founding.js'
import type { Played, PlayOptions, Scenario } from '../../simulations/scenario.js'
import type { LocalNetwork } from '../keeper/local-network.js'
import { openSources } from '../sources/open-sources.js'
import { chooseStack } from '../stacks/choose.js'
import { CRASH_AFTER_MESSAGES, crash, type Recovery } from './crash.js'
import { LiveCast, latestSeal } from './live-cast.js'
import { say, step } from './narrator.js'
import { deleteEverywhere, forge } from './tamper.js'
import { equivocate } from './two-faced.js'

const TAMPERING = { equivocate, forge, delete: deleteEverywhere } as const
export type Fault = 'crash' | keyof typeof TAMPERING

export async function startKeepers(keepers: LocalNetwork): Promise<void> {
  step('1. An operator, two vendors and an insurer each start a keeper.')
  await keepers.start()
  for (const name of keepers.keepers) say(`${name.padEnd(9)} ${keepers.url(name)}  pid ${keepers.pid(name)}`)
  say(`Any ${quorumOf(keepers.keepers.length)} of them seal an epoch. Fingerprint: ${fingerprintOf(keepers.network)}`)
}

export async function recordIncident(
  keepers: LocalNetwork,
  scenario: Scenario,
  options: PlayOptions,
  crashes: boolean,
): Promise<{ played: Played; recovery: Recovery | null }> {
  step(`2. The incident. ${scenario.summary}.`)
  let restart: (() => Promise<Recovery>) | undefined
  const cast = new LiveCast(keepers, {
    prepared(principals, changes) {
      say(`Enrolled, each with its own key: ${principals.join(', ')}.`)
      say(`Endorsed by a quorum beforehand: ${[...new Set(changes.map(({ type }) => type))].join(', ')}.`)
    },
    async sent(count) {
      if (crashes && count === CRASH_AFTER_MESSAGES) restart = await crash(keepers, say)
    },
  })
  const played = await scenario.play(cast, options).finally(() => cast.close())
  for (const line of played.narration) say(line)
  const { epoch, size } = await latestSeal(keepers)
  say(`All ${cast.sent} signed messages are sealed: the log has ${size} entries in ${epoch} epochs.`)
  return { played, recovery: (await restart?.()) ?? null }
}

export async function auditIncident(
  keepers: LocalNetwork,
  { incident, keyCommands: [keyCommand = ''] }: Played,
  fault: Fault | undefined,
): Promise<{ intact: SourcedAudit; audited: SourcedAudit }> {
  step('3. An auditor pulls the record from all four, verifies it, and replays the incident without each cause.')
  const { network } = keepers
  const stack = await chooseStack({}, incident.stack)
  const audit = async (asked: Case, first: readonly LogSource[] = []): Promise<SourcedAudit> => {
    const others = (await openSources([], network)).filter(({ name }) => !first.some((each) => each.name === name))
    return auditSources(network, [...first, ...others], asked, stack)
  }
  const intact = await audit(incident)
  const { case: pinned, digest, certification } = intact.verdict
  say(`${intact.evidence.items.size} messages verified, ${certification.replays.grading} replays. Digest: ${digest}`)
  if (fault === undefined || fault === 'crash') return { intact, audited: intact }

  const audited = await TAMPERING[fault]({ keepers, intact, keyCommand, say, audit: (first) => audit(pinned, first) })
  const { suspect, missing } = audited.verdict
  const change = audited.verdict.digest === digest ? 'is unchanged' : `is now ${audited.verdict.digest}`
  say(`Audited again: ${suspect.length} suspect, ${missing.length} missing. The digest ${change}.`)
  return { intact, audited }
}
