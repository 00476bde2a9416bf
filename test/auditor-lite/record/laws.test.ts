// The laws that the record must keep, through the whole verdict, on generated facility incidents.
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { compareFractions } from '../../../auditor-lite/causal/fraction.js'
import { openBundle } from '../../../auditor-lite/record/bundle/bundle.js'
import { packParts } from '../../../auditor-lite/record/bundle/bundle-writer.js'
import { auditAndBundle, auditSources } from '../../../auditor-lite/verdict/bundle/bundled.js'
import { compareWithLive } from '../../../auditor-lite/verdict/bundle/live.js'
import { replayBundle } from '../../../auditor-lite/verdict/bundle/reproduce.js'
import { IntegrityError } from '../../../protocol/errors.js'
import { decodeLeaf } from '../../../protocol/record/leaf.js'
import { decodeMessage, signMessage } from '../../../protocol/record/message.js'
import { facilityStack } from '../../../simulations/facility/stack.js'
import { MemoryLog } from '../../../simulations/memory-log.js'
import { flipped, frozen, playedIncident, withSlots } from '../../support/sealed-logs.js'

const stack = facilityStack()
const incidents = fc.tuple(
  fc.constantFrom('redundancy', 'inert-twin', 'preemption', 'omission', 'delegation'),
  fc.nat(1000),
)
const picks = fc.array(fc.nat(), { minLength: 1, maxLength: 3 })

// The laws draw the same incidents, so each is audited intact once. A law gets a log of its own to change.
const intactAudits = new Map()
async function intactAudit(scenario, seed) {
  const key = `${scenario} ${seed}`
  if (!intactAudits.has(key)) {
    const { log, incident } = await playedIncident(scenario, seed)
    intactAudits.set(key, await auditAndBundle(log.network, [log], incident, stack))
  }
  return intactAudits.get(key)
}

function law(name, extra, check) {
  test(name, async () => {
    const property = fc.asyncProperty(incidents, extra, async ([scenario, seed], drawn) => {
      const { log, keyCommands } = await playedIncident(scenario, seed)
      const intact = await intactAudit(scenario, seed)
      const audit = async (...sources) => (await auditSources(log.network, sources, intact.verdict.case, stack)).verdict
      // Without its outcome there is no case, so that one report is left alone.
      const read = [...intact.evidence.items.keys()].filter((index) => index !== intact.evidence.outcome.index)
      await check({ log, intact, audit, read, keyCommands, scenario, seed }, drawn)
    })
    await fc.assert(property, { seed: 20, numRuns: 8 })
  })
}

const choose = (read, numbers) => [...new Set(numbers.map((number) => read[number % read.length]))]
const slots = (indexes, make) => new Map(indexes.map((index) => [index, make(index)]))

function expectWider(verdict, intact) {
  for (const before of intact.principals) {
    const after = verdict.principals.find(({ name }) => name === before.name)
    expect(compareFractions(after.lower, before.lower), `${before.name}'s lower bound`).toBeLessThanOrEqual(0)
    expect(compareFractions(after.upper, before.upper), `${before.name}'s upper bound`).toBeGreaterThanOrEqual(0)
  }
}

law(
  'law 1: forgery changes nothing',
  fc.tuple(picks, fc.boolean()),
  async ({ log, intact, audit, read }, [numbers, reworded]) => {
    const indexes = choose(read, numbers)
    const forge = (index) => {
      const message = decodeMessage(log.bodies.get(index))
      return signMessage({ ...message, time: message.time + Number(reworded) }, log.identity('forger').signer).bytes
    }
    const verdict = await audit(withSlots(log, 'forger', 'bodies', slots(indexes, forge)), log)
    expect(verdict.digest).toBe(intact.verdict.digest)
    expect(verdict.suspect.map(({ source, index }) => `${source} ${index}`).sort()).toEqual(
      indexes.map((index) => `forger ${index}`).sort(),
    )
  },
)

law(
  'law 2: deletion only widens, names each author, and does not cascade',
  picks,
  async ({ log, intact, audit, read }, numbers) => {
    const indexes = choose(read, numbers).sort((a, b) => a - b)
    const verdict = await audit(
      withSlots(
        log,
        'all',
        'bodies',
        slots(indexes, () => undefined),
      ),
    )
    expectWider(verdict, intact.verdict)
    expect(verdict.missing).toMatchObject(
      indexes.map((index) => ({ index, author: decodeLeaf(log.leaves[index]).author })),
    )
  },
)

law(
  'law 3: corruption is deletion',
  fc.tuple(picks, fc.nat(), fc.constantFrom('bodies', 'payloads')),
  async ({ log, audit, read }, [numbers, at, part]) => {
    const indexes = choose(
      read.filter((index) => log[part].has(index)),
      numbers,
    )
    const damage = (index) => flipped(log[part].get(index), at % log[part].get(index).length)
    const damaged = await audit(withSlots(log, 'all', part, slots(indexes, damage)))
    const deleted = await audit(
      withSlots(
        log,
        'all',
        part,
        slots(indexes, () => undefined),
      ),
    )
    expect(damaged.digest).toBe(deleted.digest)
    expect([damaged.missing.length, damaged.suspect.length]).toEqual([indexes.length, indexes.length])
  },
)

law(
  "law 4: a minority's rival root names its signer and changes no grade",
  fc.nat(2),
  async ({ log, intact, audit, scenario, seed }, extra) => {
    const { log: rival } = await playedIncident(scenario, seed)
    log.seal(log.time + 1)
    for (let i = 0; i <= extra; i++) rival.seal(rival.time + 2)
    const verdict = await audit(frozen(rival, 'two-faced', rival.checkpoint(['vendor-b'])), log)
    expect(verdict.digest).toBe(intact.verdict.digest)
    expect(verdict.equivocations).toMatchObject([{ kind: extra === 0 ? 'roots' : 'trees', signers: ['vendor-b'] }])
  },
)

law(
  'law 4: a sealed message stays certified whatever its author signs later',
  fc.constant(0),
  async ({ log, intact, audit, keyCommands }) => {
    const message = decodeMessage(log.bodies.get(log.indexOf(keyCommands[0])))
    const denial = signMessage({ ...message, effect: null, payloadHash: null }, log.identity(message.author).signer)
    log.submit({ body: denial.bytes, payload: null })
    log.seal()
    expect((await audit(log)).digest).toBe(intact.verdict.digest)
    const { verdict } = await auditSources(log.network, [log], { ...intact.verdict.case, checkpoint: undefined }, stack)
    const author = (each) => each.principals.find(({ name }) => name === message.author)
    expect(verdict.equivocations).toMatchObject([{ signers: [message.author] }])
    expect(author(verdict).lower).toBe(author(intact.verdict).lower)
  },
)

law(
  'law 4: a command that only a rival quorum sealed counts as unknown, and live copies show it beside a bundle',
  fc.nat(),
  async ({ log, intact, keyCommands, scenario, seed }, pick) => {
    const command = decodeMessage(log.bodies.get(log.indexOf(keyCommands[pick % keyCommands.length])))
    const twin = signMessage({ ...command, payloadHash: null, seed: 1 }, log.identity(command.author).signer)
    class Rival extends MemoryLog {
      submit(submission) {
        const id = super.submit(submission)
        if (id === command.id) super.submit({ body: twin.bytes, payload: null })
        return id
      }
    }
    const rival = frozen((await playedIncident(scenario, seed, new Rival())).log, 'rival')
    const aware = await auditSources(log.network, [log, rival], intact.verdict.case, stack)
    const { verdict } = aware
    expectWider(verdict, intact.verdict)
    expect(verdict.suspect).toContainEqual(expect.objectContaining({ id: twin.id, author: command.author }))
    expect(verdict.missing.map(({ id }) => id)).toEqual([twin.id])

    // Law 10: the intact bundle leaves the rival out, and one made from both copies does not.
    const unaware = await compareWithLive(log.network, [log, rival], intact)
    expect(unaware).toMatchObject({ forkedAt: expect.any(Number), disputed: [{ id: twin.id }] })
    expect(await compareWithLive(log.network, [log, rival], aware)).toMatchObject({ disputed: [], later: [] })
    expect((await compareWithLive(log.network, [log], intact)).forkedAt).toBeNull()
  },
)

async function repacked({ record, verdict }, items) {
  const bytes = await packParts({ verdict }, { branches: record.pulled.branches, items, equivocations: [] })
  return openBundle(bytes, 'bundle')
}

law(
  'law 10: a message that an exporter leaves out shows as missing, and live keepers show it withheld',
  picks,
  async ({ log, intact, read }, numbers) => {
    const indexes = choose(read, numbers).sort((a, b) => a - b)
    const kept = [...intact.record.items.loaded.values()].filter(({ entry }) => !indexes.includes(entry.index))
    const replayed = await replayBundle(log.network, await repacked(intact, kept), stack)
    expect(replayed.reproduced).toBe(false)
    expect(replayed.verdict.missing.map(({ index }) => index)).toEqual(expect.arrayContaining(indexes))
    const { withheld } = await compareWithLive(log.network, [log], replayed)
    expect(withheld.map(({ index }) => index)).toEqual(expect.arrayContaining(indexes))
  },
)

law(
  'law 10: a bundle with an entry, a header or a registry change left out is refused',
  fc.nat(),
  async ({ log, intact }, number) => {
    const { branch, loaded } = intact.record.items
    const [[index, leaf]] = choose([...branch.used], [number])
    branch.used.delete(index)
    const bundle = await repacked(intact, [...loaded.values()])
    branch.used.set(index, leaf)
    await expect(replayBundle(log.network, bundle, stack)).rejects.toThrow(IntegrityError)
  },
)

law(
  'law 10: live keepers show a later entry that claims a time inside the window',
  fc.nat(300),
  async ({ log, intact }, epochs) => {
    const replayed = await replayBundle(log.network, await openBundle(intact.bundle, 'bundle'), stack)
    const last = decodeMessage(log.bodies.get(Math.max(...log.bodies.keys())))
    for (let i = 0; i < epochs; i++) log.seal()
    const sign = (seq, time) =>
      signMessage({ ...last, seq, time, payloadHash: null }, log.identity(last.author).signer).bytes
    const backdated = log.submit({ body: sign(last.seq + 1, intact.evidence.outcome.time), payload: null })
    log.submit({ body: sign(last.seq + 2, intact.verdict.window.to + 1), payload: null })
    log.seal()
    expect(replayed.reproduced).toBe(true)
    expect((await compareWithLive(log.network, [log], replayed)).later.map(({ id }) => id)).toEqual([backdated])
  },
)
