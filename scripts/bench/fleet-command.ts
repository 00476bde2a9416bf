import type { Hex } from '../../protocol/encoding/bytes.js'
import type { Draft } from '../../protocol/record/stream.js'

export const MESSAGE_BYTES = 300

/** The benchmarks' message: a command with a recipient, a citation, an effect and a payload, of about 300 bytes in all. */
export function fleetCommand(to: string, cited: Hex): Draft {
  return {
    kind: 'command',
    to: [to],
    cites: [cited],
    effect: { actuator: 'agv-1/drive', state: { lane: 4, speed: 1.25 } },
    payload: { load: 7, route: 'to dock 12' },
  }
}
