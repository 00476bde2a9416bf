// An incident goes to the engine only through a signed and sealed log, and is audited as any other.
import { audit } from '../../auditor-lite/audit.js'
import type { LogSource } from '../../auditor-lite/record/copies/source.js'
import { openRecord } from '../../auditor-lite/record/open-record.js'
import type { ReplayStack } from '../../auditor-lite/replay/stack/stack.js'
import type { Case } from '../../auditor-lite/verdict/case/case.js'
import type { Standard } from '../../auditor-lite/verdict/standard/standard.js'
import type { Verdict } from '../../auditor-lite/verdict/verdict.js'
import { facilityCase, recordShift } from '../facility/recording.js'
import type { Shift } from '../facility/shift.js'
import { facilityStack } from '../facility/stack.js'
import { MemoryCast } from '../memory-cast.js'
import type { MemoryLog } from '../memory-log.js'
import type { Recording } from '../transcript.js'

export interface Hearing {
  readonly log: MemoryLog
  readonly ids: Recording
  readonly incident: Case
  readonly stack: ReplayStack
}

export async function sealShift(shift: Pick<Shift, 'plan' | 'transcript'>): Promise<Hearing> {
  const cast = new MemoryCast()
  return {
    log: cast.log,
    ids: await recordShift(cast, shift),
    incident: facilityCase(shift.plan),
    stack: facilityStack(),
  }
}

export async function hear(
  { log, incident, stack }: Hearing,
  { sources = [log], standard }: { sources?: readonly LogSource[]; standard?: Standard } = {},
): Promise<Verdict> {
  return audit(await openRecord(log.network, sources), incident, stack, { standard })
}
