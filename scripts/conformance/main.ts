// npm run conformance -- DATA [SUITE...]: runs public vectors, models and traces through the product.
import { existsSync } from 'node:fs'
import { readdir } from 'node:fs/promises'
import { resolve } from 'node:path'
import { messageOf } from '../../protocol/errors.js'
import type { Suite } from './suite.js'

const [folder, ...chosen] = process.argv.slice(2)
const all = (await readdir(new URL('suites', import.meta.url))).map((file) => file.replace(/\.ts$/, '')).sort()
if (!folder || !existsSync(folder) || chosen.some((name) => !all.includes(name))) {
  console.error(`usage: npm run conformance -- DATA_FOLDER [${all.join('|')}]...`)
  process.exit(2)
}

const total = { passed: 0, failed: 0 }
for (const name of chosen.length > 0 ? chosen : all) {
  const { suite }: { suite: Suite } = await import(`./suites/${name}.js`)
  const before = { ...total }
  await suite(resolve(folder), async (title, check) => {
    try {
      const remark = await check()
      if (typeof remark === 'string') console.log(`  ${title}: ${remark}`)
      total.passed++
    } catch (error) {
      console.log(`  FAILED ${title}: ${messageOf(error)}`)
      total.failed++
    }
  })
  if (total.passed + total.failed === before.passed + before.failed) throw new Error(`${name} checked nothing`)
  console.log(`${name}: ${total.passed - before.passed} passed, ${total.failed - before.failed} failed`)
}
console.log(`${total.passed} passed, ${total.failed} failed`)
process.exitCode = total.failed === 0 ? 0 : 1
