#!/usr/bin/env node
import { buildProgram } from './program.js'
import { runCommand } from './run.js'

await runCommand(buildProgram())
