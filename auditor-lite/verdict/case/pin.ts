import { fromBase64 } from '../../../protocol/encoding/bytes.js'
import type { Pin } from '../../record/open-record.js'
import type { PinnedCase } from './case.js'

export function pinOf({ size, root }: PinnedCase['checkpoint']): Pin {
  return { size, root: fromBase64(root, "the checkpoint's root") }
}
