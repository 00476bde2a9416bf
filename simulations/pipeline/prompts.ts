// A replay asks again with these very words, so a change here is a new version of the live stack.

export function planPrompt(question: string): string {
  return `List, in at most four short lines, the steps that solve this problem. Do not carry them out.\n\n${question}`
}

export function solvePrompt(
  { question, plan }: { question: string; plan?: string | undefined },
  solver: string,
): string {
  const steps = plan === undefined ? '' : `\n\nA planner suggests:\n${plan}`
  const format = 'Show your working, and end with a line of the form "A: <number>".'
  return `You are ${solver}, one of several solvers. ${format}\n\n${question}${steps}`
}
