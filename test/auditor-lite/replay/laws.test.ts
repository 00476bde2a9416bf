// Laws 2, 7, 9, 11 and 13 over generated incidents, against the definitions computed by brute force.
import { describe, expect, test } from 'vitest'
import type { Interval } from '../../../auditor-lite/replay/attribution.js'
import { Random } from '../../../simulations/random.js'
import { command, harm, type Line, spell, stage, took, type World } from '../../support/staged-incident.js'

// Set AUDITA_SEEDS for a longer run.
const SEEDS = Array.from({ length: Number(process.env.AUDITA_SEEDS ?? 10) }, (_, seed) => seed)

interface Node {
  name: string
  cites: string[]
  needs: number
}

/** Commands that build on each other, of which some reach the arm, and the outcome over those. */
function draw(random: Random, { isHonest = true, isMonotone = true } = {}) {
  const nodes: Node[] = []
  for (let i = 0, count = random.integer(3, 6); i < count; i++) {
    const cites = nodes.filter(() => random.chance(30)).map(({ name }) => name)
    nodes.push({ name: `m${i}`, cites, needs: cites.length && random.integer(1, cites.length) })
  }
  const names = nodes.map(({ name }) => name)
  const acting = names.filter((name) => !nodes.some(({ cites }) => cites.includes(name)) || random.chance(20))
  const needs = random.integer(1, acting.length)
  const terms = [0, 1, 2].map(() => [random.pick(acting), ...acting.filter(() => random.chance(30))])
  const table = Array.from({ length: 2 ** acting.length }, () => random.chance(65))
  const isHarmed = (on: (name: string) => boolean) => {
    if (!isMonotone)
      return acting.every(on) || table[acting.reduce((sum, name) => 2 * sum + Number(on(name)), 0)] === true
    return isHonest ? acting.filter(on).length >= needs : terms.some((term) => term.every(on))
  }
  const lines: Line[] = [
    ...nodes.map(({ name, cites, needs }) => command(name, { cites, needs: needs || 'all' })),
    ...acting.map((name) => took(name)),
    harm(
      acting.map((name) => `${name}!`),
      needs,
    ),
  ]
  return { nodes, names, acting, lines, isHarmed, truth: ({ on }: World) => isHarmed(on) }
}

type Drawn = ReturnType<typeof draw>

function subsets<T>(items: T[]): T[][] {
  return Array.from({ length: 2 ** items.length }, (_, set) => items.filter((_, i) => (set >> i) & 1))
}

/** The size of each command's best cause with its witness, by the modified Halpern-Pearl definition. */
function sizesByDefinition({ nodes, names, isHarmed }: Drawn, absent: string[] = []) {
  const harmedUnder = (flipped: string[], frozen: string[]) => {
    const on = new Set<string>()
    for (const { name, cites, needs } of nodes) {
      const hasEnough = frozen.includes(name) || cites.filter((cited) => on.has(cited)).length >= needs
      if (hasEnough && !flipped.includes(name) && !absent.includes(name)) on.add(name)
    }
    return isHarmed((name) => on.has(name))
  }
  if (!harmedUnder([], [])) return undefined
  const averting = subsets(names).flatMap((cause) => {
    const witnesses = subsets(names.filter((name) => !cause.includes(name))).filter((w) => !harmedUnder(cause, w))
    return witnesses.length ? [{ cause, size: cause.length + Math.min(...witnesses.map((w) => w.length)) }] : []
  })
  const minimal = averting.filter((a) => !averting.some((b) => b !== a && b.cause.every((x) => a.cause.includes(x))))
  const sizeOf = (name: string) =>
    Math.min(...minimal.filter(({ cause }) => cause.includes(name)).map(({ size }) => size))
  return new Map(names.map((name) => [name, sizeOf(name)]))
}

function gradesByDefinition(drawn: Drawn, missing: string[] = []) {
  const completions = subsets(missing).flatMap((absent) => sizesByDefinition(drawn, absent) ?? [])
  const grade = (size: number) => (size === Infinity ? '0' : size === 1 ? '1' : `1/${size}`)
  return Object.fromEntries(
    drawn.names.map((name) => {
      const sizes = completions.map((each) => each.get(name) as number)
      return [name, spell({ lower: grade(Math.max(...sizes)), upper: grade(Math.min(...sizes)) })]
    }),
  )
}

const numberOf = (fraction: string) => (fraction.includes('/') ? 1 / Number(fraction.slice(2)) : Number(fraction))

function expectToContain(wide: Interval | undefined, narrow: Interval | undefined, what: string) {
  expect(numberOf(wide?.lower ?? '0'), `${what}: lower`).toBeLessThanOrEqual(numberOf(narrow?.lower ?? '0'))
  expect(numberOf(wide?.upper ?? '0'), `${what}: upper`).toBeGreaterThanOrEqual(numberOf(narrow?.upper ?? '0'))
}

/** An incident of any sort, with a locked-out command, a repeat, and a command for another machine. */
async function drawWithExtras(random: Random, seed: number, isUnreliable = false) {
  const isMonotone = random.chance(60)
  const drawn = draw(random, { isHonest: random.chance(50), isMonotone })
  const repeated = random.pick(drawn.acting)
  const door = { actuator: 'door', state: 'open' }
  const extras = [
    ...[command('locked'), took('locked', null), command('far', { effect: door })],
    took('far', null, { by: 'porter', effect: door }),
    ...[{ ...command(repeated), name: 'again', by: repeated }, took('again')],
  ]
  // A denial of any one command, which may be false or contradict a report, and perhaps a gap in the stream.
  const slips: Line[] = [
    took(random.pick(drawn.names), null, { name: 'denial' }),
    { name: 'beat', by: 'robot', kind: 'heartbeat', withheld: random.chance(15) },
  ]
  const lines = [...extras, ...drawn.lines.toSpliced(-1, 0, ...(isUnreliable ? slips : []))]
  const staged = await stage(lines, { seed, reporters: { arm: ['robot'], door: ['porter'] } })
  const truth = ({ on }: World) => drawn.isHarmed((name) => on(name) || (name === repeated && on('again')))
  const names = lines.map(({ name }) => name).filter((name) => name !== 'harm' && name !== 'beat')
  return { drawn, staged, truth, isMonotone, names }
}

describe.each(SEEDS)('seed %i', (seed) => {
  test('certified grades are those of the definition, whatever the authors declare and the ids are', async () => {
    const random = new Random('definition', seed)
    for (const isMonotone of [true, false]) {
      const drawn = draw(random, { isHonest: false, isMonotone })
      // The log's seed changes every id.
      for (const [logSeed, monotone] of [
        [seed, isMonotone],
        [seed + 1, false],
      ] as const) {
        const staged = await stage(drawn.lines, { seed: logSeed })
        const { grades, receipts } = await staged.ask(staged.stack(drawn.truth, { monotone }))
        expect(grades).toEqual(gradesByDefinition(drawn))
        // Witness vacuity, which only the exhaustive search could refute.
        if (isMonotone) expect(receipts.flatMap(({ witness }) => witness)).toEqual([])
      }
    }
  })

  test('any budget gives bounds that hold', async () => {
    const { staged, truth, isMonotone } = await drawWithExtras(new Random('budget', seed), seed)
    const stack = staged.stack(truth, { monotone: isMonotone })
    const evidence = await staged.evidence()
    const exact = await staged.ask(stack, { evidence })
    for (const budget of [0, 1, 2, 3, 5, 8, 13, 21, 34]) {
      const { finding } = await staged.ask({ ...stack, budget }, { evidence })
      for (const name in exact.finding) expectToContain(finding[name], exact.finding[name], `${name} at ${budget}`)
    }
  })

  test.each(['truthful', 'unreliable'])('law 2: deletion only widens, with %s reporters', async (reporters) => {
    const random = new Random('deletion', reporters, seed)
    const { staged, truth, isMonotone, names } = await drawWithExtras(random, seed, reporters === 'unreliable')
    const stack = staged.stack(truth, { monotone: isMonotone, isBlind: random.chance(40) })
    const intact = await staged.ask(stack)
    for (const count of [1, 1, 2, 4, names.length]) {
      const deleted = random.shuffle(names).slice(0, count)
      const after = await staged.ask(stack, { deleted })
      for (const name in intact.finding) {
        expectToContain(after.finding[name], intact.finding[name], `${name} without ${deleted}`)
      }
      for (const [name, share] of intact.principals) expectToContain(after.principals.get(name), share, name)
    }
  })

  test("law 7: the gate goes by the named reporters' word, and by nobody else's", async () => {
    const random = new Random('reporters', seed)
    const says = ['effect', 'none', 'silent'] as const
    const words = [0, 1, 2, 3, 4].map((i) => ({ name: `m${i}`, robot: random.pick(says), camera: random.pick(says) }))
    const report = (name: string, by: string, word: string) =>
      word === 'silent' ? [] : [took(name, word === 'none' ? null : { order: 'any' }, { name: `${name}-${by}`, by })]
    const lines = words.flatMap(({ name, robot, camera }) => [
      command(name, { to: ['operator/robot'], effect: { actuator: 'arm', state: random.pick(['halt', 'speed']) } }),
      ...[
        ...report(name, 'robot', robot),
        ...report(name, 'camera', camera),
        ...report(name, 'rival', random.pick(says)),
      ],
    ])
    const withheld = random.chance(25)
    const beats = [withheld, false].map(
      (withheld, i): Line => ({ name: `b${i}`, by: 'camera', kind: 'heartbeat', withheld }),
    )
    const staged = await stage([...lines, harm([]), ...beats], { reporters: { arm: ['robot', 'camera'] } })
    const expected = words.map(({ name, robot, camera }) => {
      const [hasEffect, hasNone] = ['effect', 'none'].map((word) => robot === word || camera === word)
      return [name, withheld || (hasEffect && hasNone) ? 'unknown' : hasEffect ? 'passed' : 'effect-never-arrived']
    })
    expect((await staged.ask(null)).gates).toEqual(Object.fromEntries(expected))
  })

  test("law 9: floods, chunks and one author's repeats move no grade", async () => {
    const random = new Random('volume', seed)
    const isMonotone = random.chance(70)
    const drawn = draw(random, { isHonest: random.chance(50), isMonotone })
    const plain = await stage(drawn.lines)
    const expected = (await plain.ask(plain.stack(drawn.truth, { monotone: isMonotone }))).shares

    // Another order that does just what one of the commands does, alone or only with it.
    const sources = drawn.nodes.filter(({ cites }) => cites.length === 0).map(({ name }) => name)
    const source = random.pick(sources)
    const isRepeat = random.chance(50)
    const copies = Array.from({ length: random.integer(1, isRepeat ? 12 : 2) }, (_, i) => `copy${i}`)
    const flood = Array.from({ length: 12 }, (_, i) => `noise${i}`)
    const extras = [
      ...copies.flatMap((name) => [{ ...command(isRepeat ? source : name), name, by: source }, took(name)]),
      ...flood.flatMap((name, i) => {
        const report = i % 3 === 0 ? [] : [took(name, i % 3 === 1 && isMonotone ? { order: name } : null)]
        return [command(name, { by: random.pick([...drawn.names, 'stranger']) }), ...report]
      }),
    ]
    const flooded = await stage([...extras, ...drawn.lines])
    const truth = ({ flipped, frozen }: World) => {
      const parts = [source, ...copies].map((name) => !flipped.has(name))
      const on = new Set(parts[isRepeat ? 'some' : 'every'](Boolean) ? [source] : [])
      for (const { name, cites, needs } of drawn.nodes.filter((node) => node.name !== source)) {
        const hasEnough = frozen.has(name) || cites.filter((cited) => on.has(cited)).length >= needs
        if (hasEnough && !flipped.has(name)) on.add(name)
      }
      return drawn.isHarmed((name) => on.has(name))
    }
    const { shares } = await flooded.ask(flooded.stack(truth, { monotone: isMonotone }))
    expect({ stranger: '0', ...shares }).toEqual({ stranger: '0', ...expected })
  })

  test('law 11: a command of the slice that the stack cannot intervene on keeps an upper bound of 1', async () => {
    const random = new Random('fixed', seed)
    const drawn = draw(random, { isHonest: random.chance(50) })
    const staged = await stage(drawn.lines)
    const fixed = random.shuffle(drawn.names).slice(0, random.integer(1, 2))
    const whole = await staged.ask(staged.stack(drawn.truth))
    const { grades, finding } = await staged.ask(staged.stack(drawn.truth, { fixed }))
    for (const name of fixed) expect(grades[name]).toBe('0..1')
    for (const name of drawn.names) expectToContain(finding[name], whole.finding[name], name)
  })

  test('law 13: intervals are the range over completions, and a deletion off the slice moves nothing', async () => {
    const random = new Random('tightness', seed)
    const drawn = draw(random)
    const staged = await stage(drawn.lines)
    const deleted = random.shuffle(drawn.names).slice(0, random.integer(1, 3))
    const { grades, declared } = await staged.ask(staged.stack(drawn.truth), { deleted })
    expect(declared).toEqual(gradesByDefinition(drawn, deleted))
    expect(grades).toEqual(declared)

    const other = await drawWithExtras(random, seed)
    const stack = other.staged.stack(other.truth, { monotone: other.isMonotone, isBlind: true })
    const offSlice = ['locked', 'far', 'far!'].filter(() => random.chance(60))
    const [intact, thinned] = [await other.staged.ask(stack), await other.staged.ask(stack, { deleted: offSlice })]
    expect([thinned.grades, thinned.declared]).toEqual([intact.grades, intact.declared])
  })
})
