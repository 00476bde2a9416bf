import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { packBundle } from '../../../auditor-lite/record/bundle/bundle-writer.js'
import { MemoryLog } from '../../../simulations/memory-log.js'
import { audita, scratchFolder } from '../../support/command.js'
import { run } from '../../support/in-process.js'
import { auditNamed, leaveBundle, withBadSignature } from '../../support/reported-incidents.js'
import { writeFounding } from '../../support/sealed-logs.js'

const redundancy = await auditNamed('redundancy')

async function exported(audited, format) {
  return (await run('report', ...leaveBundle(scratchFolder(), audited), '--format', format, '--out', '-')).stdout
}

test('by default it leaves report.html, whose policy allows only its own script and style', async () => {
  const cwd = scratchFolder()
  const { status, stdout } = await audita(['report', ...leaveBundle(cwd, redundancy), '--json'], { cwd })
  expect([status, JSON.parse(stdout)]).toEqual([
    0,
    { file: 'report.html', format: 'html', digest: redundancy.verdict.digest },
  ])
  const page = readFileSync(join(cwd, 'report.html'), 'utf8')
  expect(/Content-Security-Policy" content="([^"]*)/.exec(page)[1].replaceAll('&#39;', "'")).toMatch(
    /^default-src 'none'; script-src 'sha256-[^' ]+'; style-src 'sha256-[^' ]+'; base-uri 'none'; form-action 'none'$/,
  )
})

test('a verdict that its evidence does not give gets no report, and nor does a damaged bundle', async () => {
  const claimed = JSON.parse(JSON.stringify(redundancy.verdict).replace('"finding":"cleared"', '"finding":"culpable"'))
  for (const bundle of [
    await packBundle(redundancy.record, { verdict: claimed }),
    await withBadSignature(redundancy),
  ]) {
    const folder = scratchFolder()
    const out = join(folder, 'report.html')
    const attempt = run('report', ...leaveBundle(folder, { ...redundancy, bundle }), '--out', out)
    await expect(attempt).rejects.toMatchObject({ code: 'not-reproduced' })
    expect(existsSync(out)).toBe(false)
  }
})

test('it refuses another network, and never writes over its own input', async () => {
  const [bundle, , network] = leaveBundle(scratchFolder(), redundancy)
  const other = writeFounding(scratchFolder(), new MemoryLog({ seed: 9 }))
  await expect(run('report', bundle, '--network', other, '--out', '-')).rejects.toMatchObject({ code: 'wrong-network' })
  for (const out of [bundle, network]) {
    await expect(run('report', bundle, '--network', network, '--format', 'html', '--out', out)).rejects.toThrow(
      'would replace',
    )
  }
})

test('without a founding file, the report says that it took one on trust', async () => {
  const folder = scratchFolder()
  const [bundle] = leaveBundle(folder, redundancy)
  await run('report', bundle, '--out', join(folder, 'verdict.md'))
  const text = readFileSync(join(folder, 'verdict.md'), 'utf8')
  expect(text).toMatch(/^# vendor-a\/planner and vendor-b\/planner are culpable\n/)
  expect(text).toContain('| vendor-a/planner | Culpable | 1/2 |')
  expect(text).toContain('taken on trust')
})

test('whoever has only the page can replay it, or make a report of their own from it', async () => {
  const folder = scratchFolder()
  const page = join(folder, 'report.html')
  await run('report', ...leaveBundle(folder, redundancy), '--out', page)
  const { json, stderr } = await run('replay', page, '--json')
  expect([json.digest, stderr]).toEqual([redundancy.verdict.digest, expect.stringContaining('Only the evidence')])
  expect((await run('report', page, '--format', 'csv', '--out', '-')).stdout).toContain(redundancy.verdict.digest)
  writeFileSync(page, readFileSync(page, 'utf8').repeat(2))
  await expect(run('replay', page)).rejects.toThrow('several bundles')
})

test('it writes no page under the name of another format', async () => {
  await expect(run('report', 'incident.audita', '--out', 'report.pdf')).rejects.toThrow('print the page')
})

test('CSV has a row for each principal, with grades that no spreadsheet takes for dates', async () => {
  const [head, ...rows] = (await exported(redundancy, 'csv')).trimEnd().split('\r\n')
  expect(head).toBe('\ufeffprincipal,finding,provisional,lower,upper,breached,not_evaluable,flags,reason,digest')
  expect(rows).toHaveLength(redundancy.verdict.principals.length)
  expect(rows[0]).toMatch(/^"vendor-a\/planner","culpable","",0.5,0.5,"speed",/)
})

test('formulas, markup and terminal escapes stay text in CSV and Markdown', async () => {
  const hostile = await auditNamed('hostile')
  const [csv, markdown] = [await exported(hostile, 'csv'), await exported(hostile, 'markdown')]
  expect(csv).toContain(`"'=1+1;'@x|""><img src=x`)
  expect(markdown).toContain(
    String.raw`| \=1+1;\@x\|"\>\<img src=x onerror=alert(1)\>\[a\](http\://127.0.0.1)\\u202e | Undetermined |`,
  )
  expect(markdown).not.toMatch(/(?<!\\)<|^# heading/m)
  expect((csv + markdown).replaceAll(/\r?\n/g, '')).not.toMatch(/[\p{Cc}\p{Bidi_Control}]/u)
})
