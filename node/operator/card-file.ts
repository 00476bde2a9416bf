// The public half of a key, as its owner hands it over:
//
//   { "format": "audita-card/1", "name": "vendor-a", "key": "<hex>", "http": "https://…", "p2p": "/dns/…/tcp/7400" }
//
// A member's card has no addresses.
import { z } from 'zod'
import { readSchema } from '../../protocol/encoding/schema.js'
import { isPlainObject } from '../../protocol/encoding/value.js'
import { InputError } from '../../protocol/errors.js'
import { MEMBER_NAME, MEMBER_NAME_RULE } from '../../protocol/record/names.js'
import { type Card, cardSchema } from '../../protocol/registry/founding.js'
import { readJsonFile } from '../files/text.js'
import { writeWhole } from '../files/write.js'
import { addressInMultiaddress, multiaddressOf } from '../keeper/address.js'
import { OPERATOR_LIMITS } from '../keeper/limits.js'

const FORMAT = 'audita-card/1'

export const memberCardSchema = z.strictObject({
  name: z.string().regex(MEMBER_NAME, `must be ${MEMBER_NAME_RULE}`),
  key: cardSchema.shape.key,
})
export type MemberCard = z.infer<typeof memberCardSchema>

export function writeCardFile(path: string, card: Card | MemberCard): Promise<void> {
  return writeWhole(path, `${JSON.stringify({ format: FORMAT, ...card }, null, 2)}\n`, { replace: false })
}

export async function readKeeperCard(path: string): Promise<Card> {
  const card = readSchema(cardSchema, await readFields(path, 'keeper'), path)
  return { ...card, ...readAddresses(card, (field) => `${path}: ${field}`) }
}

export async function readMemberCard(path: string): Promise<MemberCard> {
  return readSchema(memberCardSchema, await readFields(path, 'member'), path)
}

/** Takes `host:port` for a multiaddress too, and refuses addresses that no keeper could dial. */
export function readAddresses(
  { http, p2p }: Pick<Card, 'http' | 'p2p'>,
  place: (field: string) => string,
): Pick<Card, 'http' | 'p2p'> {
  const url = /^https?:\/\//.test(http) && URL.canParse(http) ? new URL(http) : undefined
  if (!url || url.username || url.password || url.search || url.hash) {
    throw new InputError('malformed', `${place('http')} must be a plain URL, such as https://keeper.example.org:7300`)
  }
  const [, v6, host = v6, port] = /^(?:\[(.+)\]|([\w.-]+)):(\d+)$/.exec(p2p) ?? []
  const multiaddress = host ? multiaddressOf({ host, port: Number(port) }) : p2p
  if (!addressInMultiaddress(multiaddress)) {
    throw new InputError('malformed', `${place('p2p')} must be a host and a TCP port, such as keeper.example.org:7400`)
  }
  return { http, p2p: multiaddress }
}

async function readFields(path: string, whose: 'keeper' | 'member'): Promise<unknown> {
  const file = await readJsonFile(path, OPERATOR_LIMITS.cardBytes)
  const { format, ...fields } = isPlainObject(file) ? file : { format: undefined }
  if ('secret' in fields) {
    throw new InputError('malformed', `${path} is a secret key, which must stay with its owner. Give its .card file.`)
  }
  if (format !== FORMAT)
    throw new InputError('unsupported', `${path} is not a card that this release reads (${FORMAT})`)
  if ('name' in fields && String(fields.name).includes('/') !== (whose === 'member')) {
    throw new InputError(
      'malformed',
      `${path} is the card of ${JSON.stringify(fields.name)}, and this needs a ${whose}'s`,
    )
  }
  return fields
}
