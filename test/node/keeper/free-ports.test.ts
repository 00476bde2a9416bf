import { expect, test } from 'vitest'
import { freePorts } from '../../../node/keeper/free-ports.js'

// Drawn freely, 500 ports would hold about six pairs.
test('no port is given twice, though nothing listens on those given before', async () => {
  const ports = (await Promise.all(Array.from({ length: 100 }, () => freePorts(5)))).flat()
  expect(new Set(ports).size).toBe(500)
})
