// Duties over long streams. The entries are made by hand, since signing thousands would only test the signatures.
import { expect, test } from 'vitest'
import { findBreaches, rulingsOf } from '../../../auditor-lite/verdict/duty/breaches.js'
import { readStandard } from '../../../auditor-lite/verdict/standard/standard.js'
import { A, B, Incident, standardOf } from '../../support/incident.js'

const { log, start } = new Incident()

/** B says something and A answers, round after round. Gives A's rulings, and how often an entry or a payload was read. */
function hear(duty, rounds, said, answered, { isLost = false } = {}) {
  let reads = 0
  const watched = (target) =>
    new Proxy(target, {
      get(_, key) {
        reads++
        return target[key]
      },
    })
  const [entries, items] = [new Map(), new Map()]
  const add = (author, seq, kind, payload, more) => {
    const index = 100 + entries.size
    const [id, time] = [`m${index}`, start + index]
    const fields = { id, author, seq, time, kind, index, epoch: 2, sealedAt: time, subject: null, to: [], cites: [] }
    const entry = watched({ ...fields, ...more })
    const state = isLost && author === B ? 'missing' : 'certified'
    entries.set(index, entry)
    items.set(index, { state, entry, payload, message: { ...fields, effect: null, model: null } })
    return index
  }
  for (let round = 1; round <= rounds; round++) {
    const index = add(B, round, 'report', said(round), { to: [A] })
    const answer = answered(round)
    add(A, round, answer ? 'command' : 'receipt', answer, { cites: [index] })
  }
  const dossier = {
    ...{ registry: log.registry, epoch: 2, from: start, surroundedFrom: 0, outcome: { time: start + 1e6 } },
    ...{ entries, items, surroundings: entries, past: new Set(), aftermath: new Map() },
  }
  const standard = readStandard(standardOf([{ name: 'duty', binds: A, ...duty }], { 'look-back': '1h' }), 'test')
  const rulings = rulingsOf(findBreaches(dossier, { standard, heldIn: () => true }).assessments.get(A))
  return { rulings, reads }
}

const REVIEW = { use: 'review-before-issue', with: { approval: 'input.payload.approves == message.payload.plan' } }
const approving = (round) => ({ approves: round })
const planning = (round) => ({ plan: round })

test.each([
  ['met', REVIEW, {}],
  ['not-evaluable', REVIEW, { isLost: true }],
  ['breached', { require: 'size(frontier) + size(earlier) == 0' }, {}],
])('a duty that reads the frontier, and is %s, reads each entry a fixed number of times', (status, duty, options) => {
  const [short, long] = [400, 800].map((rounds) => hear(duty, rounds, approving, planning, options))
  expect(long.rulings.filter((ruling) => ruling.status === status)).toHaveLength(800)
  expect(long.reads / short.reads).toBeLessThan(2.3)
  const listed = long.rulings.map(({ witnesses, doubt }) => (witnesses ?? doubt.entries).length)
  expect(Math.max(...listed)).toBeLessThan(500)
})

test('a search of the frontier begins with the latest, so it does not pay for the older', () => {
  // The old approval weighs a twentieth of an evaluation's budget, and is compared thirty times.
  const approval = Array(30).fill('input.payload.approves == message.payload.plan').join(' || ')
  const said = (round) => ({ approves: round === 1 ? 'x'.repeat(1_600_000) : round })
  const { rulings } = hear({ ...REVIEW, with: { approval } }, 2, said, (round) => round === 2 && planning(round))
  expect(rulings).toMatchObject([{ status: 'met' }])
})

test('law 9: thousands of repeats of one vote do not put an aggregator beyond evaluation', () => {
  const duty = { use: 'declared-aggregation', with: { field: 'payload.answer', rule: 'majority' } }
  const output = (round) => round === 2_000 && { answer: 9 }
  expect(hear(duty, 2_000, () => ({ answer: 7 }), output).rulings).toMatchObject([{ status: 'breached' }])
})
