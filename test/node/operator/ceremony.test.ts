import { readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, it, onTestFinished, vi } from 'vitest'
import { readKeyFile } from '../../../node/files/key-file.js'
import { parseAddress } from '../../../node/keeper/address.js'
import { scratchFolder } from '../../support/command.js'
import { run } from '../../support/in-process.js'

async function cardsIn(folder, names) {
  const cards = []
  for (const name of names) {
    const addresses = ['--http', `https://${name}.example`, '--p2p', `${name}.example:7400`]
    cards.push((await run('keygen', name, ...addresses, '--out', join(folder, name), '--json')).json.cardFile)
  }
  return cards
}

describe('the founding ceremony', () => {
  it('makes one fingerprint from cards that hold no secret', async () => {
    const folder = scratchFolder()
    const cards = await cardsIn(folder, ['a', 'b', 'c', 'd'])
    const { secret } = JSON.parse(readFileSync(join(folder, 'a.key'), 'utf8'))
    expect(statSync(join(folder, 'a.key')).mode & 0o777).toBe(0o600)
    expect(readFileSync(cards[0], 'utf8')).not.toContain(secret)

    const file = join(folder, 'network.json')
    const { json } = await run('found', ...cards, '--name', 'plant', '--out', file, '--json')
    expect(json).toMatchObject({ public: false, quorum: 3, faultsTolerated: 1 })
    expect(json.keepers[0].p2p).toBe('/dns/a.example/tcp/7400')
    const { stdout } = await run('fingerprint', file)
    expect(stdout).toContain(json.fingerprint)
    expect(stdout).toContain('tolerates 1 faulty keeper')
    await expect(run('found', ...cards, '--name', 'plant', '--out', file)).rejects.toThrow('exists already')
  })

  it('warns when the keepers tolerate no fault', async () => {
    const folder = scratchFolder()
    const { stdout } = await run(
      'found',
      ...(await cardsIn(folder, ['a', 'b', 'c'])),
      '--name',
      'n',
      '--out',
      join(folder, 'n'),
    )
    expect(stdout).toMatch(/Warning: .*tolerates no faulty keeper/)
  })

  it('refuses a secret key, a member and a repeat among the cards', async () => {
    const folder = scratchFolder()
    const [card] = await cardsIn(folder, ['a'])
    const member = (await run('keygen', 'a/robot', '--out', join(folder, 'robot'), '--json')).json.cardFile
    const found = (...cards) => run('found', ...cards, '--name', 'n', '--out', join(folder, 'n'))
    await expect(found(join(folder, 'a.key'))).rejects.toThrow('must stay with its owner')
    await expect(found(member)).rejects.toThrow("needs a keeper's")
    await expect(found(card, card)).rejects.toThrow('two keepers have the name a')
    await expect(cardsIn(folder, ['a'])).rejects.toThrow('exists already')
  })

  it('protects a key with a passphrase, and never with an empty one', async () => {
    const out = join(scratchFolder(), 'robot')
    onTestFinished(() => void vi.unstubAllEnvs())
    vi.stubEnv('AUDITA_PASSPHRASE', '')
    await expect(run('keygen', 'a/robot', '--passphrase', '--out', out)).rejects.toThrow('no passphrase')
    vi.stubEnv('AUDITA_PASSPHRASE', 'correct horse')
    await run('keygen', 'a/robot', '--passphrase', '--out', out)
    await expect(readKeyFile(`${out}.key`, async () => undefined)).rejects.toThrow('protected by a passphrase')
    expect((await readKeyFile(`${out}.key`)).name).toBe('a/robot')
  })
})

describe('a listener', () => {
  it('is on loopback unless a host is given', () => {
    expect(parseAddress('7400', '')).toEqual({ host: '127.0.0.1', port: 7400 })
    expect(parseAddress('0.0.0.0', '', 9)).toEqual({ host: '0.0.0.0', port: 9 })
    expect(parseAddress('[::1]:80', '', 9)).toEqual({ host: '::1', port: 80 })
    for (const text of ['', '70000', 'example.org:1', '0.0.0.0', ':80'])
      expect(() => parseAddress(text, '--x')).toThrow('--x must')
  })
})
