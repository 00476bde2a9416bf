import { type Command, CommanderError } from 'commander'
import { AuditaError, IntegrityError, messageOf, UnreachableError } from '../../protocol/errors.js'
import { EXIT, formatJson, progress } from './output.js'

/** Runs a command line, and turns any error into a message and an exit status. */
export async function runCommand(program: Command): Promise<void> {
  // A reader that has seen enough, such as `head`, closes the pipe.
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error
  })

  try {
    await program.parseAsync()
  } catch (error) {
    process.exitCode = report(error)
  }
}

function report(error: unknown): number {
  if (error instanceof CommanderError && error.exitCode === 0) return EXIT.success
  const isUsage = error instanceof CommanderError
  const code = error instanceof AuditaError ? error.code : isUsage ? 'usage' : 'unexpected'
  // Commander has printed its own message by now.
  if (!isUsage) progress(`audita: ${messageOf(error)}`)
  if (code === 'unexpected') {
    progress(process.env.AUDITA_DEBUG ? String((error as Error).stack) : 'Set AUDITA_DEBUG=1 to see where this arose.')
  }
  if (process.argv.includes('--json')) {
    process.stdout.write(`${formatJson({ error: { code, message: messageOf(error) } })}\n`)
  }
  if (error instanceof IntegrityError) return EXIT.finding
  return error instanceof UnreachableError ? EXIT.unreachable : EXIT.badInput
}
