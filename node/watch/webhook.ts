// Posts each alert to a URL, at least once: one that is not taken is sent again after the next round, or a restart.
import { attemptAsync } from '../../protocol/attempt.js'
import { AuditaError } from '../../protocol/errors.js'
import { WATCH_LIMITS } from './limits.js'
import { type Alert, isFinding } from './state.js'
import type { WatchStore } from './store.js'
import { postJson } from './swap.js'

/** Returns why it stopped early, if it did. The URL is often a secret, and is left out. */
export async function deliverAlerts(store: WatchStore, url: string, signal?: AbortSignal): Promise<string | undefined> {
  const due = [...store.alerts.values()].filter(({ delivered }) => !delivered)
  // A flood of damaged items must not hold back a proof.
  due.sort((a, b) => Number(b.proof !== undefined) - Number(a.proof !== undefined))
  const sent: Alert[] = []
  let problem: string | undefined
  for (const { delivered: _delivered, ...alert } of due.slice(0, WATCH_LIMITS.webhooksPerRound)) {
    const document = { format: 'audita-alert/1', network: store.memory.network, finding: isFinding(alert), ...alert }
    const answer = await attemptAsync(() => postJson(url, document, signal))
    if (answer instanceof AuditaError) {
      problem = answer.message.replaceAll(url.split('?')[0] as string, 'the webhook')
      break
    }
    sent.push({ ...alert, delivered: true })
  }
  if (sent.length > 0) await store.save(store.memory, sent)
  return problem
}
