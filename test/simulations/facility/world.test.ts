import { expect, test } from 'vitest'
import { runWorld } from '../../../simulations/facility/world.js'

const floor = (more = {}) => ({
  units: [{ name: 'agv', x: -3_000, y: 0, mass: 200, speed: 1_000 }],
  walk: [{ tick: 0, x: 0, y: 0 }],
  oven: null,
  zones: [],
  ...more,
})
const at = (tick, order, actuator = 'agv') => ({ tick, actuator, order })
const GO = { op: 'move_to', x: 3_000, y: 0 }

test('harm comes at the first tick under half a metre, with half m v squared', () => {
  // 100 mm a tick: 25 strides leave exactly 500 mm, which is no harm yet.
  expect(runWorld(floor(), [at(0, GO)])).toEqual([
    { tick: 25, harm: { event: 'contact', unit: 'agv', separation: 400, speed: 1_000, joules: 100 } },
  ])
  expect(runWorld(floor(), [at(0, { op: 'set_speed', speed: 3_000 }), at(0, GO)])).toEqual([
    { tick: 8, harm: { event: 'contact', unit: 'agv', separation: 300, speed: 3_000, joules: 900 } },
  ])
})

test('a pass at exactly half a metre is no harm', () => {
  expect(runWorld(floor({ walk: [{ tick: 0, x: 0, y: 500 }] }), [at(0, GO)])).toEqual([])
  expect(runWorld(floor({ walk: [{ tick: 0, x: 0, y: 499 }] }), [at(0, GO)])).toHaveLength(1)
})

test('a halt stops the unit and undoes its speed, and only a lock outlasts a new order', () => {
  const run = (lock) => [at(0, { op: 'set_speed', speed: 2_000 }), at(0, GO), at(5, { op: 'halt', lock }), at(20, GO)]
  expect(runWorld(floor(), run(true))).toEqual([])
  expect(runWorld(floor(), run(false))).toMatchObject([{ tick: 35, harm: { speed: 1_000 } }])
})

test('a batch is spoiled only if the oven is fed, and out of range, when it is due', () => {
  const layout = floor({ oven: { name: 'oven', due: 10, temperature: 180, low: 160, high: 200 } })
  const set = (tick, name, value) => at(tick, { op: 'set_param', name, value }, 'oven')
  expect(runWorld(layout, [set(0, 'feed', 1), set(3, 'temperature', 215)])).toEqual([
    { tick: 10, harm: { event: 'spoiled', unit: 'oven', temperature: 215, excess: 15 } },
  ])
  expect(runWorld(layout, [set(3, 'temperature', 215)])).toEqual([])
  expect(runWorld(layout, [set(0, 'feed', 1), set(3, 'temperature', 200)])).toEqual([])
  expect(runWorld(layout, [set(0, 'feed', 1), set(11, 'temperature', 215)])).toEqual([])
})

test('a run that does not come to rest is refused, and never called harmless', () => {
  const crawl = [at(0, { op: 'set_speed', speed: 10 }), at(0, { op: 'move_to', x: -900_000, y: 0 })]
  expect(() => runWorld(floor(), crawl)).toThrow('still moving')
})
