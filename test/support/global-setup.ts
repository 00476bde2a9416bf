import type { TestProject } from 'vitest/node'
import { bundledCommand } from '../../scripts/bundled-command.js'

/** Else each worker would build the command, and stall its own keepers meanwhile. One file alone may not need it. */
export function setup({ vitest }: TestProject) {
  if (vitest.state.getPaths().length > 1) bundledCommand()
}
