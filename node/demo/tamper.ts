// --fault forge and --fault delete: keepers' owners stop their keepers, and edit the stores underneath.
import type { CertifiedItem } from '../../auditor-lite/record/sealed-record.js'
import type { SourcedAudit } from '../../auditor-lite/verdict/bundle/bundled.js'
import { encodeRow, Rows } from '../../keeper/log/rows.js'
import { KEYS } from '../../keeper/store/keys.js'
import { signMessage } from '../../protocol/record/message.js'
import type { Submission } from '../../protocol/record/submission.js'
import { withStore } from '../keeper/data-folder.js'
import type { LocalNetwork } from '../keeper/local-network.js'
import { openSources } from '../sources/open-sources.js'
import { FAULTY, type Stage } from './stage.js'

export async function forge(stage: Stage): Promise<SourcedAudit> {
  const { keepers, intact, say } = stage
  const { entry, message } = keyItem(stage)
  const victim = intact.verdict.principals.find(({ name, breaches }) => name !== message.author && !breaches.length)
  const author = victim?.name ?? message.author
  const forged = signMessage({ ...message, author, payloadHash: null }, (await keepers.identity(FAULTY)).signer)
  const forgery = { body: forged.bytes, payload: null }
  say(`Fault: ${FAULTY} forges the command of ${message.author} in the name of ${author}.`)

  const [answer] = (await keepers.link('insurer').submit([forgery])).results
  say(`The insurer's keeper answers: ${answer?.status === 'refused' ? `refused, ${answer.message}` : answer?.status}.`)
  await rewrite(keepers, [FAULTY], entry.index, forgery)
  say(`${FAULTY} writes it over entry ${entry.index} in its own store, and serves that to the auditor first.`)
  return stage.audit(await openSources([keepers.url(FAULTY)], keepers.network))
}

export async function deleteEverywhere(stage: Stage): Promise<SourcedAudit> {
  const { entry } = keyItem(stage)
  stage.say(`Fault: every keeper deletes entry ${entry.index}, a command by ${entry.author}, from its store.`)
  await rewrite(stage.keepers, stage.keepers.keepers, entry.index, null)
  return stage.audit()
}

export function keyItem({ intact, keyCommand }: Stage): CertifiedItem {
  const item = [...intact.evidence.items.values()].find(({ entry }) => entry.id === keyCommand)
  if (item?.state !== 'certified') throw new Error(`the audit did not certify the scenario's command ${keyCommand}`)
  return item
}

/** The leaf stays: to change that would change the root, which the other keepers have signed. */
async function rewrite(keepers: LocalNetwork, names: string[], index: number, to: Submission | null): Promise<void> {
  await Promise.all(names.map((name) => keepers.stop(name)))
  for (const name of names) {
    await withStore(keepers.settings(name).data, (store) => {
      const row = encodeRow({ leaf: new Rows(store).row(index).leaf, body: to?.body })
      return store.write(
        new Map([
          [KEYS.row(index), row],
          [KEYS.payload(index), to?.payload ?? null],
        ]),
      )
    })
  }
  await keepers.start()
}
