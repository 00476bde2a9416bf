import { availableParallelism } from 'node:os'
import { defineConfig } from 'vitest/config'
import { BaseSequencer, type TestSpecification } from 'vitest/node'

/** These take longest, and a run that came to them last would end on one core. */
const LONGEST = /^test\/(simulations\/network|node|scripts)\//

/** Vitest orders files by their last run's times, which a fresh clone does not have. */
class LongestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const isLong = ({ moduleId }: TestSpecification): boolean =>
      LONGEST.test(moduleId.slice(this.ctx.config.root.length + 1))
    const sorted = await super.sort(files)
    return [...sorted.filter(isLong), ...sorted.filter((file) => !isLong(file))]
  }
}

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    exclude: ['test/browser/**', 'test/package/**'],
    globalSetup: 'test/support/global-setup.ts',
    // Tests wait for conditions; this only ends one that would wait for ever.
    testTimeout: 600_000,
    hookTimeout: 600_000,
    // A worker loads and compiles each module once, for all of its files. So a file must stop what it starts, and
    // must use vi.spyOn, which is undone after the file, and never vi.mock.
    isolate: false,
    unstubEnvs: true,
    experimental: { fsModuleCache: true },
    // One more than the cores, since tests of real keepers spend much of their time waiting.
    maxWorkers: Math.min(availableParallelism() + 1, 8),
    // Most of what the tests allocate dies young.
    execArgv: ['--min-semi-space-size=32', '--max-semi-space-size=64'],
    // Tests talk only to loopback, and Node 20 would parse these certificates at the start of every process.
    env: { NODE_EXTRA_CA_CERTS: '' },
    sequence: { sequencer: LongestFirst },
  },
})
