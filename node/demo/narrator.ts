import { progress } from '../cli/output.js'

export function step(title: string): void {
  progress(`\n${title}`)
}

export function say(line: string): void {
  progress(`   ${line}`)
}
