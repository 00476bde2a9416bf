// Our auditor's reader on a log that Tessera wrote.
import assert from 'node:assert/strict'
import { readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { Copies } from '../../../auditor-lite/record/copies/copies.js'
import { Copy } from '../../../auditor-lite/record/copies/copy.js'
import { ProvedTree } from '../../../auditor-lite/record/tree/proved-tree.js'
import { folderSource } from '../../../node/sources/folder.js'
import { type Checkpoint, parseCheckpoint } from '../../../protocol/tlog/checkpoint.js'
import { inclusionRanges, leafHash, verifyInclusion } from '../../../protocol/tlog/merkle.js'
import { parseNote } from '../../../protocol/tlog/note.js'
import { checkPolicy, parsePolicy } from '../../../protocol/tlog/policy.js'
import type { Suite } from '../suite.js'

const LAST = 15

export const suite: Suite = async (data, check) => {
  const folder = join(data, 'log-vectors/tessera-log')
  const read = (name: string): Promise<string> => readFile(join(folder, name), 'utf8')
  const policy = parsePolicy(`log ${(await read('log.vkey')).trim()}\nquorum none\n`)
  const open = async (name: string): Promise<Checkpoint> => {
    const note = parseNote(await read(name))
    assert.ok(checkPolicy(policy, note).satisfied, 'the log has not signed it')
    return parseCheckpoint(note.text)
  }
  const treeOf = (checkpoint: Checkpoint): ProvedTree =>
    new ProvedTree(checkpoint, new Copies([new Copy(folderSource(folder), checkpoint)]))
  const latest = await open('checkpoint')

  for (let size = 0; size <= LAST; size++) {
    await check(`checkpoint ${size}: its signature, each entry, and that the latest continues it`, async () => {
      const checkpoint = await open(`checkpoint.${size}`)
      assert.equal(checkpoint.size, size)
      const tree = treeOf(checkpoint)
      for (let index = 0; index < size; index++) {
        const proof = await tree.proof(inclusionRanges(index, size))
        assert.ok(verifyInclusion(leafHash(await tree.leaf(index)), index, size, proof, checkpoint.root))
      }
      assert.ok(await treeOf(latest).beginsWith(checkpoint))
    })
  }
  await check('the tiles prove nothing under another root', async () => {
    const { root } = await open('checkpoint.14')
    await assert.rejects(treeOf({ ...latest, root }).leaf(0), /no copy has/)
  })
}
