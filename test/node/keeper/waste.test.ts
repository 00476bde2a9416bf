import { describe, expect, it } from 'vitest'
import { Waste } from '../../../node/keeper/http/waste.js'
import { encodeBatch } from '../../../protocol/record/submission.js'

const MiB = 1_048_576
const batch = encodeBatch(Array(64).fill({ body: new Uint8Array(16_384 - 128), payload: null }))
const accepted = { status: 'accepted' }
const refused = (code) => ({ status: 'refused', code })

/** `send` offers 1 MiB, and gives the status of the answer. */
function door() {
  const clock = { now: 0 }
  const waste = new Waste(() => clock.now)
  const send = (sender, resultAt, body = batch) =>
    waste
      .meter(sender, body, async (submissions) => ({ results: submissions.map((_, i) => resultAt(i)) }))
      .then(
        () => 200,
        ({ status = 400 }) => status,
      )
  const sendMany = async (count, ...args) => {
    const statuses = []
    while (statuses.length < count) statuses.push(await send(...args))
    return statuses
  }
  return { clock, send, sendMany }
}

describe('the limit on refused submissions', () => {
  const forged = () => refused('bad-signature')

  it('stops a sender after 4 MiB, and hears it again as its debt is paid', async () => {
    const { clock, send, sendMany } = door()
    expect(await sendMany(5, { address: 'a' }, forged)).toEqual([200, 200, 200, 200, 429])
    expect(await send({ address: 'b' }, forged)).toBe(200)
    clock.now = 1
    expect(await sendMany(2, { address: 'a' }, forged)).toEqual([200, 429])
    clock.now = 8_001
    expect(await send({ address: 'a' }, forged)).toBe(200)
  })

  it('counts all of a body that is no batch', async () => {
    expect(await door().sendMany(3, { address: 'a' }, forged, new Uint8Array(2 * MiB))).toEqual([400, 400, 429])
  })

  it('never slows valid messages, nor an author whom a full keeper turns away', async () => {
    const { sendMany } = door()
    const full = (i) => refused(i === 0 ? 'quota' : 'unknown-citation')
    expect(await sendMany(20, { address: 'a' }, () => accepted)).not.toContain(429)
    expect(await sendMany(20, { address: 'a' }, full)).not.toContain(429)
  })

  it('counts forgeries that come with a message for which there was no room', async () => {
    const padded = (i) => refused(i === 0 ? 'quota' : 'bad-signature')
    expect(await door().sendMany(6, { address: 'a' }, padded)).toContain(429)
  })

  it('bounds many addresses together, and still hears a member', async () => {
    const { send } = door()
    for (let i = 0; i < 16; i++) await send({ address: `${i}` }, forged)
    expect(await send({ address: 'new' }, forged)).toBe(429)
    expect(await send({ name: 'operator/agent' }, () => accepted)).toBe(200)
  })
})
