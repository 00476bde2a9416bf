// Runs the program of docs/verdict.md, which knows only the entry points.
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { exportLog } from '../../node/auditing/export.js'
import { formatFounding } from '../../protocol/registry/founding.js'
import { scratchFolder } from '../support/command.js'
import { A, B, Incident, MONITOR, rows } from '../support/incident.js'
import { importProgram } from '../support/shell.js'

test('a program verifies a log, audits it with a stack of its own, and replays the bundle', async () => {
  const folder = scratchFolder()
  const { stack, judge } = await importProgram('docs/verdict.md', 'From a program')

  const incident = new Incident({
    terms: { outcomes: { thawed: { kind: 'quality', predicate: 'report.payload.core_celsius > -12' } } },
    changes: [{ type: 'stack', name: stack.name, digest: stack.digest }],
  })
  incident.report(MONITOR, 900, { core_celsius: -9 }, { cites: [incident.command(A, 100, { speed: 2 })] })
  const { log } = incident.close()
  await exportLog(log.network, [log], join(folder, 'log'))
  writeFileSync(join(folder, 'network.json'), formatFounding(log.network))
  expect(rows(await judge(folder))).toEqual({ [A]: 'culpable 1 breach:speed', [B]: 'cleared 0 exonerated' })
})
