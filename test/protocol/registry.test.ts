import { beforeEach, describe, expect, test } from 'vitest'
import { decodeMessage } from '../../protocol/record/message.js'
import { checkCredential, signCredential } from '../../protocol/registry/credential.js'
import { faultsToleratedBy, foundingOf, quorumOf, readFounding } from '../../protocol/registry/founding.js'
import { LATEST } from '../../protocol/registry/history.js'
import { draftMotion, enact, endorse } from '../../protocol/registry/motion.js'
import { Registry } from '../../protocol/registry/registry.js'
import { MemoryLog } from '../../simulations/memory-log.js'

let log: MemoryLog
beforeEach(() => {
  log = new MemoryLog()
})

const keyOf = (name) => log.identity(name).signer.publicKey
const enrol = (name, role = 'principal') => ({ type: 'enrol', name, key: keyOf(name), role })
const standard = { type: 'standard', name: 'floor', text: 'duties: []' }
const heartbeat = (name, draft = {}) => decodeMessage(log.sign(name, { kind: 'heartbeat', ...draft }, 1).body)

function refusalOf(keeper, changes) {
  log.enact(keeper, changes)
  log.seal()
  return log.registry.changes.at(-1).refusal
}

function refusalOfMotion(keeper, motion, time = log.time) {
  log.submit({ body: enact(motion, log.identity(keeper), time).bytes, payload: null })
  log.seal()
  return log.registry.changes.at(-1).refusal
}

const endorsed = (changes, keepers, expires = log.time + 60_000) =>
  keepers.reduce((motion, name) => endorse(motion, log.identity(name)), draftMotion(changes, expires))

describe('the founding file', () => {
  test('its fingerprint ignores the order of keepers, and covers all else', () => {
    const founding = foundingOf(log.network)
    expect(readFounding({ ...founding, keepers: founding.keepers.toReversed() }).id).toBe(log.network.id)
    expect(readFounding({ ...founding, public: false }).origin).not.toBe(log.network.origin)
  })

  test('a shared key, a weak key and an unknown format are refused', () => {
    const founding = foundingOf(log.network)
    const [a, b] = founding.keepers
    expect(() => readFounding({ ...founding, keepers: [a, { ...b, key: a.key }] })).toThrow('two keepers have the key')
    expect(() => readFounding({ ...founding, keepers: [{ ...a, key: '01'.padEnd(64, '0') }] })).toThrow('prime order')
    expect(() => readFounding({ ...founding, format: 'audita-network/2' })).toThrow('not a founding file')
  })

  test('a quorum is more than two thirds', () => {
    expect([1, 2, 3, 4, 6, 7, 10].map(quorumOf)).toEqual([1, 2, 3, 3, 5, 5, 7])
    expect([1, 3, 4, 6, 7, 10].map(faultsToleratedBy)).toEqual([0, 0, 1, 1, 2, 3])
  })
})

describe('members', () => {
  test('an enrolment holds from the next epoch, and old history keeps its keys', () => {
    const message = heartbeat('vendor-a/agv')
    refusalOf('vendor-a', [enrol('vendor-a/agv')])
    refusalOf('vendor-a', [{ type: 'rotate', name: 'vendor-a/agv', key: keyOf('another') }])
    refusalOf('vendor-a', [{ type: 'revoke', name: 'vendor-a/agv' }])
    expect(() => log.registry.checkMessage(message, 1)).toThrow('not enrolled')
    expect(() => log.registry.checkMessage(message, 2)).not.toThrow()
    expect(() => log.registry.checkMessage(message, 3)).toThrow('signature is not that of')
    expect(() => log.registry.checkMessage(message, 4)).toThrow('revoked')
    expect(refusalOf('vendor-a', [enrol('vendor-a/agv')])).toContain('enrolled before')
  })

  test("a keeper cannot touch another's names, and its motion then changes nothing at all", () => {
    expect(refusalOf('vendor-a', [enrol('vendor-a/agv'), enrol('vendor-b/agv')])).toContain('only names that begin')
    expect(log.registry.members.names()).toEqual([])
  })

  test('only a bridge signs for others, and a reader signs nothing', () => {
    refusalOf('insurer', [enrol('insurer/p'), enrol('insurer/b', 'bridge'), enrol('insurer/r', 'reader')])
    const check = (name, draft) => () => log.registry.checkMessage(heartbeat(name, draft), LATEST)
    expect(check('insurer/b', { subject: 'x' })).not.toThrow()
    expect(check('insurer/p', { subject: 'x' })).toThrow('only for itself')
    expect(check('insurer/r')).toThrow('only to read')
  })

  test('a credential opens one keeper for a short time, to the holder of the key', () => {
    refusalOf('insurer', [enrol('insurer/r', 'reader')])
    const reader = log.identity('insurer/r')
    const check = (identity, keeper, now) => () =>
      checkCredential(signCredential(identity, 'operator', 1e9), log.registry, keeper, now)
    expect(check(reader, 'operator', 1e9)()).toEqual({ name: 'insurer/r', role: 'reader' })
    expect(check(reader, 'vendor-a', 1e9)).toThrow('another keeper')
    expect(check(reader, 'operator', 1e9 + 300_001)).toThrow('out of date')
    expect(check({ ...reader, signer: log.identity('x').signer }, 'operator', 1e9)).toThrow('not signed')
  })
})

describe('the members of a keeper that has been removed', () => {
  beforeEach(() => {
    refusalOf('insurer', [enrol('insurer/r', 'reader'), enrol('insurer/p')])
    expect(refusalOf('operator', [{ type: 'remove-keeper', name: 'insurer' }])).toBeNull()
  })

  test('its readers read no more, and its principals keep their inboxes', () => {
    const check = (name) =>
      checkCredential(signCredential(log.identity(name), 'operator', 1), log.registry, 'operator', 1)
    expect(() => check('insurer/r')).toThrow('no longer a keeper')
    expect(check('insurer/p').role).toBe('principal')
  })

  test('a quorum may revoke them, and do nothing else in their name', () => {
    const byQuorum = (change) => refusalOfMotion('operator', endorsed([change], ['vendor-a', 'vendor-b']))
    const revoke = { type: 'revoke', name: 'insurer/p' }
    refusalOf('vendor-a', [enrol('vendor-a/p')])
    expect(refusalOfMotion('operator', endorsed([revoke], ['vendor-a']))).toContain('quorum')
    expect(byQuorum({ type: 'rotate', name: 'insurer/p', key: keyOf('x') })).toContain('may change only')
    expect(byQuorum({ type: 'revoke', name: 'vendor-a/p' })).toContain('may change only')
    expect(byQuorum(revoke)).toBeNull()
    expect(log.registry.members.at('insurer/p', LATEST)).toBeUndefined()
  })
})

describe('changes that bind others', () => {
  test('they need a quorum of distinct keepers with good signatures', () => {
    const two = endorsed([standard], ['insurer', 'operator'])
    const repeated = { ...two, endorsements: [two.endorsements[0], two.endorsements[0]] }
    const renamed = { ...two, endorsements: [two.endorsements[0], { ...two.endorsements[0], keeper: 'operator' }] }
    expect(refusalOfMotion('operator', two)).toContain('needs 3 keepers behind it, and it has 2')
    expect(refusalOfMotion('vendor-a', repeated)).toContain('it has 2')
    expect(refusalOfMotion('vendor-a', renamed)).toContain('it has 2')
    expect(refusalOfMotion('vendor-a', { ...two, changes: [{ ...standard, text: 'other' }] })).toContain('it has 1')
    expect(log.registry.standardAt(LATEST)).toBeUndefined()
    expect(refusalOfMotion('vendor-a', two)).toBeNull()
    expect(log.registry.standardAt(log.tip.epoch)).toBeUndefined()
    expect(log.registry.standardAt(log.tip.epoch + 1).value.name).toBe('floor')
  })

  test('endorsements can be used neither twice nor late', () => {
    const motion = endorsed([standard], ['insurer', 'operator'])
    expect(refusalOfMotion('vendor-a', motion)).toBeNull()
    expect(refusalOfMotion('vendor-b', motion)).toContain('enacted already')
    expect(refusalOfMotion('vendor-a', endorsed([standard], ['insurer', 'operator'], log.time))).toContain('expired')
  })

  test('the set of keepers changes from the next epoch, and no key serves two names', () => {
    const card = { ...log.network.keepers[0], name: 'newcomer' }
    expect(refusalOf('operator', [{ type: 'add-keeper', card }])).toContain('the key of keeper insurer')
    const swap = [
      { type: 'add-keeper', card: { ...card, key: keyOf('newcomer') } },
      { type: 'remove-keeper', name: 'insurer' },
    ]
    expect(refusalOf('operator', swap)).toBeNull()
    expect([2, 3].map((epoch) => log.registry.keepersAt(epoch)[0].name)).toEqual(['insurer', 'newcomer'])
    expect(refusalOf('insurer', [enrol('insurer/p')])).toBe('insurer is not a keeper')
  })

  test('a made-up log cannot replay a removal and leave out the addition before it', () => {
    refusalOf('operator', [{ type: 'add-keeper', card: { ...log.network.keepers[0], name: 'new', key: keyOf('new') } }])
    expect(refusalOf('operator', [{ type: 'remove-keeper', name: 'insurer' }])).toBeNull()
    const removal = log.registry.changes[1].leaf
    const madeUp = new Registry(log.network).apply(1, { ...removal, epoch: 1, previous: 0 })
    expect(madeUp.refusal).toContain('the keepers have changed')
    const unbound = endorsed([{ type: 'remove-keeper', name: 'new' }], ['vendor-a', 'vendor-b'])
    expect(refusalOfMotion('operator', unbound)).toContain('the keepers have changed')
  })

  test("an erasure is refused under a hold, which only the hold's keeper can release", () => {
    const erase = { type: 'erase', indexes: [1], reason: 'asked for' }
    refusalOf('insurer', [{ type: 'hold', name: 'claim', from: 0, to: null, reason: 'dispute' }])
    expect(refusalOf('operator', [erase])).toContain('under the hold insurer/claim')
    expect(refusalOf('operator', [{ type: 'release', name: 'insurer/claim' }])).toContain('has no hold')
    refusalOf('insurer', [{ type: 'release', name: 'claim' }])
    expect(refusalOf('operator', [erase])).toBeNull()
    expect(log.registry.erasureOf(1).since.by).toBe('operator')
  })
})

test('a change that is left out of the chain is noticed', () => {
  refusalOf('insurer', [enrol('insurer/a')])
  refusalOf('insurer', [enrol('insurer/b')])
  const { index, leaf } = log.registry.changes[1]
  expect(() => new Registry(log.network).apply(index, leaf)).toThrow('does not follow')
})

test('checking a motion leaves the registry as it was', () => {
  const message = enact(draftMotion([enrol('insurer/a')], log.time + 1), log.identity('insurer'), log.time)
  log.registry.checkMotion(message, { index: 1, epoch: 1, sealedAt: log.time })
  expect(log.registry.members.names()).toEqual([])
})
