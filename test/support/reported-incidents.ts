// Incidents as bundles on disk, for `audita report`.
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { packBundle, packParts } from '../../auditor-lite/record/bundle/bundle-writer.js'
import { auditAndBundle } from '../../auditor-lite/verdict/bundle/bundled.js'
import { chooseStack } from '../../node/stacks/choose.js'
import { parseNote } from '../../protocol/tlog/note.js'
import { MemoryCast } from '../../simulations/memory-cast.js'
import { SCENARIOS } from '../../simulations/scenarios.js'
import { dataFile, problemLine } from './problems.js'
import { flipped, frozen, playedIncident, withSlots, writeFounding } from './sealed-logs.js'
import { command, harm, stage, took } from './staged-incident.js'

/** Markup, a formula, a link, and a mark that turns text round. A name may hold all of these. */
export const HOSTILE_NAME = '=1+1;@x|"><img src=x onerror=alert(1)>[a](http://127.0.0.1)\u202e'
export const HOSTILE_TEXT = '</script><script>alert(1)</script><!--\u001b[2J\r\n# heading'

async function audited(log, incident, sources = [log]) {
  return { log, ...(await auditAndBundle(log.network, sources, incident, await chooseStack({}, incident.stack))) }
}

async function scenarioAudit(name: string) {
  const { log, incident } = await playedIncident(name)
  return audited(log, incident)
}

const STAGED_CASE = { format: 'audita-case/1', outcome: { kind: 'safety', predicate: '"harm" in report.state' } }

const SPECIAL_AUDITS = {
  async deletion() {
    const { log, incident, keyCommands } = await playedIncident()
    log.bodies.delete(log.indexOf(keyCommands[0]))
    return audited(log, incident)
  },
  async forgery() {
    const { log, incident, keyCommands } = await playedIncident()
    const index = log.indexOf(keyCommands[0])
    const forger = withSlots(log, 'forger', 'bodies', new Map([[index, flipped(log.bodies.get(index), -1)]]))
    return audited(log, incident, [forger, log])
  },
  async equivocation() {
    const [{ log, incident }, { log: rival }] = [await playedIncident(), await playedIncident()]
    for (const [i, each] of [log, rival].entries()) {
      each.send('operator/monitor', { kind: 'report', payload: i }, each.time + 1)
      each.seal()
    }
    return audited(log, incident, [log, frozen(rival, 'two-faced', rival.checkpoint(['vendor-b']))])
  },
  async pipeline() {
    const cast = new MemoryCast()
    const { incident } = await SCENARIOS.gsm8k.play(cast, { data: dataFile(problemLine(7, 12, 7)) })
    return audited(cast.log, incident)
  },
  /** A quorum has sealed two histories, and each holds a command that the other does not. */
  async fork() {
    const [{ log, incident }, { log: rival }] = [await playedIncident(), await playedIncident()]
    for (const [i, each] of [log, rival].entries()) {
      const cites = [each.registry.mandates.at('operator/scheduler', Number.POSITIVE_INFINITY).since.id]
      each.send('operator/scheduler', { kind: 'command', cites, payload: i }, each.time + 1)
      each.seal()
    }
    return audited(log, incident, [log, frozen(rival, 'rival')])
  },
  /** No standard and no stack, so every finding is provisional. */
  async hostile() {
    const effect = { actuator: 'arm', state: { [HOSTILE_TEXT]: HOSTILE_TEXT } }
    const lines = [command('go', { to: [HOSTILE_NAME], payload: HOSTILE_TEXT, effect, model: HOSTILE_NAME })]
    const { log, idOf } = await stage(lines)
    const bridge = log.identity('operator/bridge')
    log.enact('operator', [{ type: 'enrol', name: bridge.name, key: bridge.signer.publicKey, role: 'bridge' }])
    log.seal()
    const relayed = log.send(
      bridge.name,
      { kind: 'command', cites: [idOf('go')], subject: HOSTILE_NAME, effect },
      log.time + 1,
    )
    log.send('operator/robot', { kind: 'report', cites: [relayed], effect: harm([]).effect }, log.time + 2)
    log.seal()
    return audited(log, { ...STAGED_CASE, title: HOSTILE_TEXT })
  },
  /** A slice of 500 messages: five chains of 99 commands, among twelve principals. */
  async large() {
    const chains = [0, 1, 2, 3, 4].map((chain) =>
      Array.from({ length: 99 }, (_, i) =>
        command(`c${chain}-${i}`, {
          by: `agent-${(chain * 2 + (i >> 5)) % 12}`,
          cites: i > 0 ? [`c${chain}-${i - 1}`] : [],
        }),
      ),
    )
    const ends = chains.map((_, chain) => `c${chain}-98`)
    const { log } = await stage([...chains.flat(), ...ends.map((end) => took(end)), harm(ends.map((end) => `${end}!`))])
    return audited(log, STAGED_CASE)
  },
}

export function auditNamed(name: string): ReturnType<typeof audited> {
  return SPECIAL_AUDITS[name]?.() ?? scenarioAudit(name)
}

/** Returns the arguments of `audita report`. */
export function leaveBundle(folder: string, { log, bundle }) {
  const network = writeFounding(folder, log)
  writeFileSync(join(folder, 'incident.audita'), bundle)
  return [join(folder, 'incident.audita'), '--network', network]
}

/** The bundle as a careful forger would alter it: one signature is wrong, and the checksum is right. */
export function withBadSignature({ record, verdict }) {
  const { loaded } = record.items
  const [index, genuine] = [...loaded].find(([, { entry }]) => entry.kind === 'command')
  loaded.set(index, { ...genuine, body: flipped(genuine.body, -1) })
  return packBundle(record, JSON.parse(JSON.stringify({ verdict }))).finally(() => loaded.set(index, genuine))
}

/** The bundle under a checkpoint that only one keeper cosigned. */
export function withOneCosigner({ log, record, verdict }) {
  const [{ branch, seal }] = record.pulled.branches
  return packParts(JSON.parse(JSON.stringify({ verdict })), {
    branches: [{ branch, seal: { ...seal, ...parseNote(log.checkpoint(['insurer'])) } }],
    items: [...record.items.loaded.values()],
    equivocations: [],
  })
}
