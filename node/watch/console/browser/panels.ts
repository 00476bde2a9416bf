// A watcher's state, drawn.

import { clockOf, dateOf } from '../../../../auditor-lite/report/model/wording.js'
import { type Content, html, type Markup } from '../../../../auditor-lite/report/page/markup.js'
import { counted } from '../../../../auditor-lite/report/words.js'
import { fingerprintOf } from '../../../../protocol/registry/founding.js'
import { type Alert, isFinding, type KeeperView, type SealView, type WatchState } from '../../state.js'

const SHOWN = { seals: 20, findings: 200, notices: 8 } as const

const STATES: Readonly<Record<KeeperView['state'], readonly [tone: string, sign: string, title: string]>> = {
  current: ['passed', '✓', 'Up to date'],
  behind: ['involved', '○', 'Behind'],
  unchecked: ['notice', '?', 'Not compared'],
  unreachable: ['notice', '!', 'Unreachable'],
  forked: ['failed', '✕', 'Forked'],
  refused: ['failed', '✕', 'Refused'],
}

export function headlineOf({ keepers, alerts }: WatchState): string {
  if (keepers.length === 0) return 'No keeper has been asked yet'
  const answering = keepers.filter(({ state }) => state !== 'unreachable').length
  const findings = alerts.filter(isFinding).length
  return `${answering} of ${counted(keepers.length, 'keeper')} answering, ${findings > 0 ? counted(findings, 'finding') : 'no findings'}`
}

export function networkOf({ network, size, seals }: WatchState): Markup {
  const last = seals.at(-1)
  return html`<b>${network.name}</b>: ${counted(size, 'entry', 'entries')} verified${last && `, last sealed ${dateOf(last.time)}`}.<br>Fingerprint <code>${fingerprintOf(network)}</code>`
}

export function keepersOf({ keepers }: WatchState): Markup {
  const card = ({ name, state, since, lag, reason }: KeeperView): Markup => {
    const [tone, sign, title] = STATES[state]
    const [, keeper = name, address] = /^(\S+) \((.*)\)$/.exec(name) ?? []
    const behind = lag === null ? 'Lag unknown' : lag === 0 ? 'No lag' : `${counted(lag, 'entry', 'entries')} behind`
    return html`<li class="${tone}"><h3>${keeper}</h3>${badge(sign, title)}<p>${behind}</p>
<p class="quiet">${address && html`${address}<br>`}Since ${dateOf(since)}${reason && html`<br>${reason}`}</p></li>`
  }
  return html`<ul class="cards">${keepers.map(card)}</ul>`
}

export function alertsOf({ alerts }: WatchState): Content {
  if (alerts.length === 0) return html`<p class="quiet">None.</p>`
  // No run of notices may push a finding off the page.
  const latest = alerts.toReversed()
  const shown = [
    ...latest.filter(isFinding).slice(0, SHOWN.findings),
    ...latest.filter((alert) => !isFinding(alert)).slice(0, SHOWN.notices),
  ]
  const rest = alerts.length - shown.length
  return html`<ul class="alerts">${shown.map(alertOf)}</ul>${rest > 0 && html`<p class="quiet">And ${rest} older, in <a href="v1/state">v1/state</a>.</p>`}`
}

export function sealsOf({ seals }: WatchState): Content {
  const shown = seals.slice(-SHOWN.seals).reverse()
  if (shown.length === 0) return html`<p class="quiet">No seal has been seen yet.</p>`
  const cell = (name: string, { keepers, cosigners }: SealView): Markup => {
    if (cosigners.includes(name)) return html`<td class="passed" aria-label="cosigned">✓</td>`
    return keepers.includes(name)
      ? html`<td aria-label="not seen">–</td>`
      : html`<td aria-label="not a keeper then"></td>`
  }
  const names = [...new Set(shown.flatMap(({ keepers }) => keepers))]
  return html`<table><thead><tr><th scope="row">Epoch</th>${shown.map(({ epoch, time }) => html`<th scope="col" title="${clockOf(time)} UTC">${epoch}</th>`)}</tr></thead>
<tbody>${names.map((name) => html`<tr><th scope="row">${name}</th>${shown.map((seal) => cell(name, seal))}</tr>`)}</tbody></table>`
}

function alertOf(alert: Alert): Markup {
  const { id, kind, text, time, proofFile } = alert
  const head = isFinding(alert) ? badge('✕', `Finding: ${kind}`) : badge('!', `Notice: ${kind}`)
  return html`<li class="${isFinding(alert) ? 'failed' : 'notice'}">${head} <span class="quiet">${dateOf(time)}</span><p>${text}</p>
${proofFile && html`<a href="v1/alerts/${encodeURIComponent(id)}/proof" download>Download the proof</a>`}</li>`
}

function badge(sign: string, title: string): Markup {
  return html`<span class="badge"><span class="sign" aria-hidden="true">${sign}</span>${title}</span>`
}
