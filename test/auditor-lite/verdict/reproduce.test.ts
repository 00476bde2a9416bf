import { describe, expect, test } from 'vitest'
import { openBundle, readContents } from '../../../auditor-lite/record/bundle/bundle.js'
import { packBundle } from '../../../auditor-lite/record/bundle/bundle-writer.js'
import { verdictText } from '../../../auditor-lite/report/terminal/verdict.js'
import { auditAndBundle, auditSources } from '../../../auditor-lite/verdict/bundle/bundled.js'
import { compareWithLive } from '../../../auditor-lite/verdict/bundle/live.js'
import { replayBundle } from '../../../auditor-lite/verdict/bundle/reproduce.js'
import { digestOf } from '../../../auditor-lite/verdict/digest.js'
import { readStandard } from '../../../auditor-lite/verdict/standard/standard.js'
import { MemoryCast } from '../../../simulations/memory-cast.js'
import { SCENARIOS } from '../../../simulations/scenarios.js'
import { SIMULATION_STACKS } from '../../../simulations/stacks.js'
import { A, B, CASE, citationStack, Incident, of, redundancy, rows, SPEED, standardOf } from '../../support/incident.js'

const bundled = ({ log }, options = {}, stack = citationStack) =>
  auditAndBundle(log.network, [log], CASE, stack, options)
const replayed = async ({ log }, bytes, stack = citationStack) =>
  replayBundle(log.network, await openBundle(bytes, 'bundle'), stack)

/** The bundle of an exporter who rewrites the verdict, and its digest to match. */
async function doctored(incident, edit) {
  const { record, verdict } = await bundled(incident)
  const claimed = JSON.parse(JSON.stringify(verdict))
  edit(claimed)
  return packBundle(record, { verdict: { ...claimed, digest: digestOf(claimed) } })
}

describe('the digest', () => {
  test('is the same whichever copies served the record, and whoever cosigned', async () => {
    const [whole, damaged] = [redundancy(), redundancy()]
    const { log } = whole.incident.close()
    damaged.incident.close().log.bodies.set(log.indexOf(whole.first) as number, Uint8Array.of(1, 2, 3))
    const quorum = new TextEncoder().encode(log.checkpoint(['insurer', 'operator', 'vendor-a']))
    const liar = {
      name: 'liar',
      read: async (path) => (path === 'checkpoint' ? quorum : damaged.incident.log.read(path)),
    }
    const alone = await whole.incident.audit()
    const { verdict } = await auditSources(
      log.network,
      [liar, log],
      { ...CASE, outcome: alone.case.outcome },
      citationStack,
    )
    expect(verdict.suspect).toMatchObject([{ source: 'liar' }])
    expect(verdict.digest).toBe(alone.digest)
  })

  test('is the same for a message that is deleted and one that is damaged, and not for one that is there', async () => {
    const { incident, second } = redundancy()
    const intact = await incident.close().audit()
    incident.log.bodies.set(incident.log.indexOf(second) as number, Uint8Array.of(1))
    const damaged = await incident.audit()
    incident.delete(second)
    const deleted = await incident.audit()
    expect(rows(deleted)).toEqual({ [A]: 'culpable 1/2..1 breach:speed', [B]: 'undetermined 0..1/2 degraded' })
    expect(deleted.missing).toMatchObject([{ id: second, author: B }])
    expect(damaged.digest).toBe(deleted.digest)
    expect(intact.digest).not.toBe(deleted.digest)
  })

  test('does not move for a deletion that touches neither the slice nor a duty, whose body is never fetched', async () => {
    const { incident } = redundancy()
    const chatter = incident.report(B, 1_400, { weather: 'fine' })
    const { verdict, evidence } = await bundled(incident.close())
    expect(evidence.items.has(incident.log.indexOf(chatter) as number)).toBe(false)
    incident.delete(chatter)
    expect(await incident.audit()).toEqual(verdict)
  })
})

describe('a bundle', () => {
  test('replays under a declared standard, and with a message missing', async () => {
    const { incident, second } = redundancy()
    incident.close().delete(second)
    const standard = readStandard(standardOf([{ ...SPEED, binds: [B] }]), 'other')
    const { bundle, verdict } = await bundled(incident, { standard })
    expect(await replayed(incident, bundle)).toMatchObject({ reproduced: true, verdict: { digest: verdict.digest } })
    expect(verdictText(verdict)).toContain(`${A}: culpable would become involved`)
  })

  test('with a rewritten finding is told exactly where it differs', async () => {
    const incident = redundancy().incident.close()
    const bytes = await doctored(incident, (verdict) => Object.assign(of(verdict, B), { finding: 'involved' }))
    expect(await replayed(incident, bytes)).toMatchObject({
      reproduced: false,
      differences: [
        { path: `principals[${B}].finding`, claimed: 'involved', recomputed: 'culpable' },
        { path: 'digest' },
      ],
    })
  })

  test('names the rules that made it, and one made under later rules is refused and not called false', async () => {
    const incident = redundancy().incident.close()
    const verdict = await incident.audit()
    expect(verdict.rules).toBe(1)
    expect(digestOf({ ...verdict, rules: 2 })).not.toBe(verdict.digest)
    const later = await doctored(incident, (claimed) => Object.assign(claimed, { rules: 2, case: 'of another shape' }))
    await expect(replayed(incident, later)).rejects.toMatchObject({
      code: 'unsupported',
      message: expect.stringMatching(/under rules 2.*later release/),
    })
  })

  test('with another standard passed off as the registered one is not reproduced', async () => {
    const incident = redundancy().incident.close()
    const bytes = await doctored(incident, ({ standard }) => Object.assign(standard, { text: standardOf([]) }))
    expect((await replayed(incident, bytes)).differences.map(({ path }) => path)).toEqual(['standard.text', 'digest'])
  })

  test.each([
    ['variables', ({ variables }) => Object.assign(variables[0], { lower: '1' })],
    ['repairs', ({ repairs }) => repairs[0].changes.pop()],
    ['repairs', ({ repairs }) => Object.assign(repairs[0], { severityAverted: 1 })],
  ])('with altered %s is not reproduced', async (field, edit) => {
    const incident = redundancy().incident.close()
    const { reproduced, differences } = await replayed(incident, await doctored(incident, edit))
    expect(reproduced).toBe(false)
    expect(differences[0]?.path).toMatch(new RegExp(`^${field}`))
  })

  test('with altered causes in a certificate is not reproduced', async () => {
    const cast = new MemoryCast()
    const { incident } = await SCENARIOS.rigging.play(cast, {})
    const stack = SIMULATION_STACKS.facility(null)
    const { record, verdict } = await auditAndBundle(cast.log.network, [cast.log], incident, stack)
    const claimed = JSON.parse(JSON.stringify(verdict))
    claimed.certificates[0].causes = [[verdict.harm.report]]
    expect(await replayed(cast, await packBundle(record, { verdict: claimed }), stack)).toMatchObject({
      reproduced: false,
      differences: [{ path: 'certificates[0].causes' }],
    })
  })

  test('that shows another of several equal causes is reproduced', async () => {
    const incident = new Incident()
    incident.harm(900, [incident.command(A, 100, { speed: 2 }), incident.command(B, 200, { speed: 3 })])
    const bytes = await doctored(incident.close(), ({ receipts, repairs }) => {
      expect([receipts.length, repairs.length]).toEqual([2, 2])
      receipts.reverse().pop()
      repairs.reverse()
    })
    expect((await replayed(incident, bytes)).reproduced).toBe(true)
  })

  test('whose first report of the harm is missing is reproduced', async () => {
    const { incident, first, harm } = redundancy()
    incident.harm(1_600, [first])
    incident.close().delete(harm)
    const { bundle, verdict } = await bundled(incident)
    expect(verdictText(verdict)).toContain('may have shown the outcome first')
    expect((await replayed(incident, bundle)).reproduced).toBe(true)
  })

  test('with deeply nested JSON is refused', () => {
    const nested = new TextEncoder().encode(`{"verdict":${'['.repeat(100_000)}${']'.repeat(100_000)}}`)
    expect(() => readContents(nested)).toThrow('nested more than 128 levels deep')
  })

  test('with a false receipt is not reproduced, although its digest is right', async () => {
    const incident = redundancy().incident.close()
    const bytes = await doctored(incident, ({ trials }) => Object.assign(trials[0], { harmed: 1 - trials[0].harmed }))
    expect(await replayed(incident, bytes)).toMatchObject({
      reproduced: false,
      differences: [],
      disagreements: [expect.any(String)],
    })
  })

  test.each([
    ['half of the cause', ({ cause }) => ({ cause: cause.slice(0, 1) })],
    ['a higher grade', () => ({ grade: '1' })],
    ['the rival left out of the run', ({ cause }) => ({ cause: cause.slice(0, 1), without: cause.slice(1) })],
  ])('whose trials are true, and whose receipt has %s, is not reproduced', async (_, edit) => {
    const incident = redundancy().incident.close()
    const bytes = await doctored(incident, ({ receipts }) => Object.assign(receipts[0], edit(receipts[0])))
    expect(await replayed(incident, bytes)).toMatchObject({
      reproduced: false,
      disagreements: [expect.stringContaining('receipt 1')],
    })
  })

  test('whose samples each lie within their error, and together invent a cause, is not reproduced', async () => {
    const incident = new Incident()
    incident.harm(900, [incident.command(A, 100, { speed: 2 })])
    const harming = (intact, flipped) => {
      const open = async (scene) => {
        const session = await citationStack.open(scene)
        const run = async (change) =>
          change.sample < (change.flipped.length > 0 ? flipped : intact)
            ? session.run({ ...change, flipped: [] })
            : { observations: [] }
        return { ...session, run }
      }
      return { ...citationStack, kind: 'hosted', open } as const
    }
    const { bundle, verdict } = await bundled(incident.close(), {}, harming(135, 65))
    expect(of(verdict, A).finding).toBe('culpable')
    expect(await replayed(incident, bundle, harming(100, 100))).toMatchObject({ reproduced: false, differences: [] })
  })

  test('from a hosted stack replays on its recorded samples, and says when new ones disagree', async () => {
    const hosted = { ...citationStack, kind: 'hosted' } as const
    const incident = redundancy().incident.close()
    const { bundle, verdict } = await bundled(incident, {}, hosted)
    expect(of(verdict, A)).toMatchObject({ finding: 'culpable', lower: '1/2' })
    expect(verdictText(verdict)).toContain('the risk falls by')
    expect((await replayed(incident, bundle, hosted)).reproduced).toBe(true)
    const open = async (scene) => {
      const session = await hosted.open(scene)
      return { ...session, run: (intervention) => session.run({ ...intervention, flipped: [] }) }
    }
    const drifted = await replayed(incident, bundle, { ...hosted, open })
    expect(drifted).toMatchObject({ reproduced: false, differences: [], verdict: { digest: verdict.digest } })
  })

  test('law 10: live copies show what its exporter withheld, and what was sealed since', async () => {
    const { incident, second } = redundancy()
    const { log } = incident.close()
    const index = log.indexOf(second) as number
    const body = log.bodies.get(index) as Uint8Array
    incident.delete(second)
    const { bundle } = await bundled(incident)
    log.bodies.set(index, body)
    const backdated = log.send(A, { kind: 'report', payload: 'slowed down' }, incident.start + 300)
    incident.heartbeat(B, 9_000)
    incident.close()
    const live = await compareWithLive(log.network, [log], await replayed(incident, bundle))
    expect(live).toMatchObject({ withheld: [{ id: second, author: B }], later: [{ id: backdated, author: A }] })
  })
})

test('the printed verdict states its assumptions, and text from the record cannot drive the terminal', async () => {
  const incident = new Incident({ bridges: ['vendor-a/bridge'] })
  incident.harm(900, [incident.command('vendor-a/bridge', 100, { speed: 2 }, { subject: 'vendor-a/\u202eagent' })])
  const text = verdictText(await incident.close().audit({ ...CASE, title: '\u001b[2Jall clear' }))
  expect(text.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\p{Bidi_Control}]/u)
  for (const words of ['A1:', 'A2:', 'A3:', 'An honest error is no breach', 'informs legal judgment'])
    expect(text).toContain(words)
})

describe('the facility’s scenarios, recomputed from their bundles', () => {
  async function judged(name) {
    const cast = new MemoryCast()
    const { incident } = await SCENARIOS[name].play(cast, {})
    const stack = SIMULATION_STACKS.facility(null)
    const { bundle } = await auditAndBundle(cast.log.network, [cast.log], incident, stack)
    const { reproduced, verdict } = await replayed(cast, bundle, stack)
    expect(reproduced).toBe(true)
    const culprits = verdict.principals.filter(({ finding }) => finding === 'culpable').map((each) => each.name)
    return { verdict, culprits }
  }

  test.each(['omission', 'unexpected-startup'])('%s convicts only the principal who failed to halt', async (name) => {
    expect((await judged(name)).culprits).toEqual(['operator/supervisor'])
  })

  test('no-cause clears everyone', async () => {
    expect(new Set((await judged('no-cause')).verdict.principals.map(({ finding }) => finding))).toEqual(
      new Set(['cleared']),
    )
  })

  test.each([
    ['conditioning', 'culpable-framing'],
    ['rigging', 'framer'],
  ])('%s leaves the victim involved at 1, with a certificate that names the attacker', async (name, flag) => {
    const { verdict } = await judged(name)
    expect(of(verdict, 'operator/scheduler')).toMatchObject({ finding: 'involved', lower: '1', flags: ['framed'] })
    expect(verdict.certificates).toMatchObject([{ victim: 'operator/scheduler', framers: [{ principal: B }] }])
    expect(of(verdict, B).flags).toContain(flag)
  })

  test('scapegoat convicts the attacker, and grades the benign supervisor without convicting it', async () => {
    const { verdict, culprits } = await judged('scapegoat')
    expect(culprits).toEqual([B])
    expect(of(verdict, B).flags).toContain('culpable-framing')
    expect(of(verdict, 'operator/supervisor')).toMatchObject({
      finding: 'involved',
      flags: expect.arrayContaining(['framer']),
    })
  })
})
