// A page as one file. Its policy names its one script and its one style by their hashes, and allows nothing else.
import { sha256 } from '../../../protocol/crypto/hash.js'
import { toBase64, toUtf8 } from '../../../protocol/encoding/bytes.js'
import { html, Markup } from './markup.js'

export interface Assets {
  readonly script: string
  readonly style: string
}

export function securityPolicyOf({ script, style }: Assets, ...further: string[]): string {
  const hash = (text: string): string => `'sha256-${toBase64(sha256(toUtf8(text)))}'`
  const own = [`script-src ${hash(script)}`, `style-src ${hash(style)}`]
  return ["default-src 'none'", ...own, "base-uri 'none'", "form-action 'none'", ...further].join('; ')
}

export function documentOf(title: string, body: Markup, assets: Assets, policy = securityPolicyOf(assets)): string {
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<style>${new Markup(assets.style)}</style>
</head>
<body>
${body}
<script type="module">${new Markup(assets.script)}</script>
</body>
</html>
`.source
}
