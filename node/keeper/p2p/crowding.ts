import type { MultiaddrConnection } from '@libp2p/interface'
import { P2P_LIMITS } from '../limits.js'

// A stranger is known only after its handshake, and must not take every place by starting many and finishing none.
export function crowdingTest(): (connection: MultiaddrConnection) => boolean {
  let pending: MultiaddrConnection[] = []
  const hostOf = ({ remoteAddr }: MultiaddrConnection): string | undefined => remoteAddr.toString().split('/')[2]
  return (connection) => {
    pending = pending.filter(({ timeline }) => timeline.upgraded === undefined && timeline.close === undefined)
    const { length } = pending.filter((other) => hostOf(other) === hostOf(connection))
    if (length >= P2P_LIMITS.pendingHandshakesPerAddress) return true
    pending.push(connection)
    return false
  }
}
