// npm run check:imports
import { readdirSync, readFileSync } from 'node:fs'
import { findForbiddenImports, SOURCE_FOLDERS } from './import-rules.js'

const paths = SOURCE_FOLDERS.flatMap((folder) =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((path) => path.endsWith('.ts'))
    .map((path) => `${folder}/${path.replaceAll('\\', '/')}`),
)
const problems = findForbiddenImports(new Map(paths.map((path) => [path, readFileSync(path, 'utf8')])))
for (const problem of problems) console.error(problem)
console.log(`${paths.length} files checked, ${problems.length} forbidden imports`)
process.exitCode = problems.length === 0 ? 0 : 1
