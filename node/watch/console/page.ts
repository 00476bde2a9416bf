// The console's page. It is a frame, which its script fills from the routes in routes.ts.
import type { FastifyInstance } from 'fastify'
import { documentOf, securityPolicyOf } from '../../../auditor-lite/report/page/document.js'
import { html } from '../../../auditor-lite/report/page/markup.js'
import { LIMITS } from '../../../protocol/limits.js'
import { assetsOf } from '../../report/assets.js'

const BODY = html`<header><p class="brand"><b>AUDITA</b> Network console</p>
<p id="contact" class="status">Loading…</p></header>
<main>
<section><h1 id="headline" aria-live="polite">The network</h1><p id="network" class="lead"></p>
<noscript>This page needs scripts. The same state is at <a href="v1/state">v1/state</a>.</noscript></section>
<section><h2>Keepers</h2><div id="keepers"></div></section>
<section><h2>Alerts</h2><div id="alerts"></div></section>
<section><h2>Who cosigned</h2>
<p class="lead">The seals that this watcher saw, newest first; it does not see those between two of its rounds. A quorum is enough, so a keeper that was a moment late leaves a blank, and that is no fault.</p>
<div id="seals" class="scroll" tabindex="0" role="group" aria-label="Cosignatures"></div></section>
<section><h2>Find a message</h2>
<form id="search" role="search"><label for="query">Its id (the first 8 digits will do), or its author’s name</label>
<input id="query" type="search" required maxlength="${LIMITS.labelCharacters}" placeholder="vendor-a/agv-2" autocomplete="off" spellcheck="false"><button>Search</button></form>
<p id="tally" class="quiet" role="status" tabindex="-1"></p><div id="found"></div></section>
</main>`

export function serveConsolePage(app: FastifyInstance): void {
  app.get('/', async (_request, reply) => {
    const assets = await assetsOf('console')
    const policy = securityPolicyOf(assets, "connect-src 'self'")
    return reply
      .type('text/html; charset=utf-8')
      .header('content-security-policy', `${policy}; frame-ancestors 'none'`)
      .send(documentOf('AUDITA network console', BODY, assets, policy))
  })
}
