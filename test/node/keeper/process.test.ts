import { execFileSync } from 'node:child_process'
import { readFileSync, writeFileSync } from 'node:fs'
import { get } from 'node:https'
import { connect, createServer } from 'node:net'
import { join } from 'node:path'
import { describe, expect, it, onTestFinished } from 'vitest'
import { addressInUrl } from '../../../node/keeper/address.js'
import { freePorts } from '../../../node/keeper/free-ports.js'
import { inThisProcess } from '../../../node/keeper/launch.js'
import { LocalNetwork } from '../../../node/keeper/local-network.js'
import { scratchFolder, startAudita } from '../../support/command.js'
import { run } from '../../support/in-process.js'
import { until } from '../../support/until.js'

const listens = (port, host = '127.0.0.1') =>
  new Promise((resolve) => {
    const socket = connect(port, host, () => resolve(Boolean(socket.destroy()))).on('error', () => resolve(false))
  })

async function lone() {
  const net = await LocalNetwork.found(scratchFolder(), { keepers: ['operator'], launch: inThisProcess })
  onTestFinished(() => net.stop())
  return { net, port: addressInUrl(net.url('operator')).port }
}

describe('audita keeper', () => {
  it('serves metrics, listens on loopback alone, logs JSON, and stops cleanly', async () => {
    const { net, port } = await lone()
    const [metrics] = await freePorts(1)
    const { network, key, data } = net.settings('operator')
    const keeper = startAudita([
      'keeper',
      '--network',
      network,
      '--key',
      key[0],
      '--data',
      data,
      '--listen-metrics',
      `${metrics}`,
    ])
    onTestFinished(() => void keeper.child.kill('SIGKILL'))
    expect((await run('status', '--network', network, '--wait', '120', '--json')).json).toMatchObject({ ready: 1 })
    const text = await (await fetch(`http://127.0.0.1:${metrics}/metrics`)).text()
    expect(text).toMatch(/^audita_ready 1$/m)
    expect(text).toMatch(/^audita_epochs_sealed_total [1-9]/m)
    expect(text).toMatch(/^audita_http_request_seconds_count\{route="\/v1\/status",status="200"\}/m)
    expect([await listens(port, '127.0.0.2'), await listens(metrics, '127.0.0.2')]).toEqual([false, false])

    keeper.child.kill('SIGTERM')
    const { status, stderr } = await keeper.ended
    expect(status).toBe(0)
    expect(
      stderr
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line).msg),
    ).toEqual(expect.arrayContaining(['listening', 'stopping']))
    expect(await run('status', '--network', network)).toMatchObject({
      status: 3,
      stdout: expect.stringContaining('unreachable'),
    })
  })

  it('serves HTTPS, and reads its certificate again on SIGHUP', async () => {
    const { net, port } = await lone()
    const [tlsCert, tlsKey] = ['cert.pem', 'key.pem'].map((name) => join(net.folder, name))
    const issue = () => {
      const words = 'req -x509 -newkey ed25519 -nodes -subj /CN=keeper -addext subjectAltName=IP:127.0.0.1'.split(' ')
      execFileSync('openssl', [...words, '-out', tlsCert, '-keyout', tlsKey], { stdio: 'ignore' })
      return readFileSync(tlsCert)
    }
    const health = (ca) =>
      new Promise((resolve) => {
        get(`https://127.0.0.1:${port}/healthz`, { ca, agent: false }, (answer) =>
          resolve(answer.resume().statusCode),
        ).on('error', () => resolve(0))
      })
    const first = issue()
    await expect(net.start('operator', { tlsCert, tlsKey: net.networkFile })).rejects.toThrow(
      'not a certificate and its key',
    )
    await net.launch('operator', { tlsCert, tlsKey }).listening
    const second = issue()
    expect([await health(first), await health(second)]).toEqual([200, 0])
    process.emit('SIGHUP')
    await until(() => health(second))
  })

  it('says so when its port is taken', async () => {
    const { net, port } = await lone()
    const squatter = createServer((socket) => socket.destroy()).listen(port, '127.0.0.1')
    onTestFinished(() => void squatter.close())
    await expect(net.start()).rejects.toThrow(`cannot listen on 127.0.0.1:${port}: the port is in use`)
  })
})

describe('audita init and up', () => {
  it('take a reader from nothing to a verified message, and leave no keeper behind a kill -9', async () => {
    const folder = join(scratchFolder(), 'net')
    const { json } = await run('init', folder, '--keepers', 'operator', '--enrol', 'agent', '--json')
    await expect(run('init', folder)).rejects.toThrow('is not empty')
    const up = startAudita(['up', folder])
    onTestFinished(() => void up.child.kill('SIGKILL'))
    await until(() => up.seen.stderr.includes('is sealing') || up.child.exitCode !== null)

    const lines = join(folder, 'lines.jsonl')
    writeFileSync(lines, '{"kind":"report","payload":"hello"}\n')
    await run('send', lines, '--network', json.networkFile, '--key', json.members[0].keyFile)
    const verified = await run('verify', json.keepers[0].http, '--network', json.networkFile, '--json')
    expect(verified).toMatchObject({ status: 0, json: { certified: 1 } })

    up.child.kill('SIGKILL')
    await until(async () => !(await listens(addressInUrl(json.keepers[0].http).port)))
  })
})
