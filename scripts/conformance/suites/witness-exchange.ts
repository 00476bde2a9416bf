// Torchwood's recorded requests, replayed in order over HTTP against a fresh witness of ours.
import assert from 'node:assert/strict'
import { readdir, readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { pino } from 'pino'
import { createServer } from '../../../node/keeper/http/server.js'
import { WatchStore } from '../../../node/watch/store.js'
import { serveWitness } from '../../../node/watch/witness/routes.js'
import { logsOf, Witness } from '../../../node/watch/witness/witness.js'
import { sha256Hex } from '../../../protocol/crypto/hash.js'
import { randomSeed, signerFromSeed } from '../../../protocol/crypto/signature.js'
import { toUtf8 } from '../../../protocol/encoding/bytes.js'
import { parseNote, parseVerifierKey, signersOf } from '../../../protocol/tlog/note.js'
import { SIZE_TYPE } from '../../../protocol/tlog/witness.js'
import { MemoryLog } from '../../../simulations/memory-log.js'
import { inScratchFolder } from '../scratch-folder.js'
import type { Suite } from '../suite.js'

interface Exchange {
  readonly logVkey: string
  readonly steps: readonly { request: string; status: number; response?: string }[]
}

export const suite: Suite = (data, check) =>
  inScratchFolder(async (folder) => {
    const vectors = join(data, 'log-vectors/witness-exchange')
    const file = (await readdir(vectors)).find((name) => name.endsWith('.json')) as string
    const { logVkey, steps }: Exchange = JSON.parse(await readFile(join(vectors, file), 'utf8'))
    const logKey = parseVerifierKey(logVkey)
    const store = await WatchStore.open(folder, new MemoryLog().network)
    const witness = new Witness(
      { name: 'example.org/witness', signer: signerFromSeed(randomSeed()) },
      logsOf([logVkey]),
      store.cosigned,
    )
    const app = createServer(pino({ level: 'silent' }))
    serveWitness(app, witness)
    const url = await app.listen({ host: '127.0.0.1', port: 0 })

    for (const [i, { request, status, response }] of steps.entries()) {
      await check(`step ${i + 1}`, async () => {
        const answer = await fetch(`${url}/add-checkpoint`, { method: 'POST', body: request })
        const body = await answer.text()
        // Step 2 spoils its signature so that it is no longer canonical base64, and the vectors allow 400 for that.
        assert.ok(
          answer.status === status || (i === 1 && answer.status === 400),
          `${answer.status} in place of ${status}`,
        )
        if (response) assert.deepEqual([body, answer.headers.get('content-type')], [response, SIZE_TYPE])
        const cosigned = request.slice(request.indexOf('\n\n') + 2) + body
        if (status === 200) assert.equal(signersOf(parseNote(cosigned), [witness.key]).length, 1)
      })
    }
    await check('a monitor reads the last cosigned checkpoint', async () => {
      const note = parseNote(await (await fetch(`${url}/${sha256Hex(toUtf8(logKey.name))}/checkpoint`)).text())
      assert.deepEqual([note.text.split('\n')[1], signersOf(note, [logKey, witness.key]).length], ['5', 2])
    })
    await app.close()
    await store.close()
  })
