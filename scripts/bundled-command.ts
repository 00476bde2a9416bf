// The `audita` command as one file. Under the TypeScript loader most of a keeper's start is the loading of
// libp2p's many modules, and a run that restarts keepers by the dozen would spend its time there.
import { rmSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { buildSync } from 'esbuild'

const pathOf = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url))
let words: string[] | undefined

/** Built from the source at the first call, and removed when this process exits. */
export function bundledCommand(): string[] {
  if (words) return words
  // Inside node_modules, from where the native packages can be found.
  const outfile = pathOf(`../node_modules/.cache/audita/command-${process.pid}.mjs`)
  buildSync({
    entryPoints: [pathOf('../node/cli/main.ts')],
    outfile,
    bundle: true,
    platform: 'node',
    format: 'esm',
    keepNames: true,
    external: ['level', 'sodium-native'],
    banner: { js: "const require = process.getBuiltinModule('node:module').createRequire(import.meta.url);" },
    logLevel: 'error',
  })
  process.once('exit', () => rmSync(outfile, { force: true }))
  words = [process.execPath, outfile]
  return words
}
