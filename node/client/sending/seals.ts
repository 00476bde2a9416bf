// When a client may let go of a message. One keeper's word is not enough: it needs a proof, or the same word from
// more keepers than can be faulty. The second costs one request for a whole batch.
import type { Hex } from '../../../protocol/encoding/bytes.js'
import type { KeeperLink } from '../keeper-link.js'
import type { Keepers } from '../keepers.js'

/** Up to this many, each message gets its proof at once. */
const FEW = 2
const PROOFS_AT_ONCE = 16

/** The log index of each of the ids that is sealed. Undefined if the keeper does not answer, or lies. */
export async function confirmSeals(
  ids: readonly Hex[],
  link: KeeperLink,
  keepers: Keepers,
  waitMs: number,
): Promise<Map<Hex, number> | undefined> {
  try {
    const claimed = await claimsOf(link, ids, waitMs)
    const sealed = claimed.size > FEW ? await seconded(claimed, link, keepers, waitMs) : new Map<Hex, number>()
    const unproved = [...claimed.keys()].filter((id) => !sealed.has(id))
    for (let start = 0; start < unproved.length; start += PROOFS_AT_ONCE) {
      const proofs = unproved.slice(start, start + PROOFS_AT_ONCE).map((id) => keepers.prove(id, link))
      for (const { id, index } of await Promise.all(proofs)) sealed.set(id, index)
    }
    return sealed
  } catch (error) {
    keepers.report(error, link)
    return undefined
  }
}

async function claimsOf(link: KeeperLink, ids: readonly Hex[], waitMs: number): Promise<Map<Hex, number>> {
  const { results } = await link.lookup(ids, waitMs)
  const asked = new Set(ids)
  return new Map(
    results.flatMap((each) => (each.status === 'sealed' && asked.has(each.id) ? [[each.id, each.index]] : [])),
  )
}

/** Asks all the others at once and goes on as soon as enough agree, so that a silent one holds nothing up. */
async function seconded(
  claimed: ReadonlyMap<Hex, number>,
  by: KeeperLink,
  keepers: Keepers,
  waitMs: number,
): Promise<Map<Hex, number>> {
  const votes = new Map([...claimed.keys()].map((id) => [id, 1]))
  const agreed = (): [Hex, number][] => [...claimed].filter(([id]) => (votes.get(id) as number) >= keepers.enough)
  const others = keepers.links.filter((link) => link.name !== by.name && !keepers.isResting(link))
  if (agreed().length < claimed.size) {
    await new Promise<void>((done) => {
      const asked = others.map(async (link) => {
        for (const [id, index] of await claimsOf(link, [...claimed.keys()], waitMs)) {
          if (index === claimed.get(id)) votes.set(id, (votes.get(id) as number) + 1)
        }
        if (agreed().length === claimed.size) done()
      })
      void Promise.allSettled(asked).then(() => done())
    })
  }
  return new Map(agreed())
}
