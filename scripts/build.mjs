// Compiles the source into dist/, copies there the files that the code reads beside itself, and bundles the pages.
import { execFileSync } from 'node:child_process'
import { chmodSync, cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'

process.chdir(fileURLToPath(new URL('..', import.meta.url)))
rmSync('dist', { recursive: true, force: true })
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.build.json'], { stdio: 'inherit' })
for (const folder of JSON.parse(readFileSync('tsconfig.build.json', 'utf8')).include) {
  cpSync(folder, `dist/${folder}`, { recursive: true, filter: (path) => !path.endsWith('.ts') })
}
const { BUILT_PAGES, bundlePages } = await import('../dist/node/report/assets.js')
writeFileSync(BUILT_PAGES, JSON.stringify(await bundlePages()))
chmodSync('dist/node/cli/main.js', 0o755)
