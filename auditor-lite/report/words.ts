// Small forms that the reports share.
const COLUMNS = 116

/** Enough of a message's id to find it in the JSON. An omission is named by its duty's trigger. */
export function shortId(id: string): string {
  return id.startsWith('omission:') ? `the omission after ${id.slice(-64, -56)}` : id.slice(0, 8)
}

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`
}

export function listed(items: readonly string[], most: number): string {
  return items.length > most ? `${items.slice(0, most).join(', ')} and ${items.length - most} more` : items.join(', ')
}

/** Lines after the first hang by two more spaces. */
export function wrapped(text: string, indent = ''): string[] {
  const lines: string[] = []
  for (const word of text.split(/[ \n]+/)) {
    const last = lines.at(-1)
    if (last === undefined) lines.push(indent + word)
    else if (last.length + word.length < COLUMNS) lines[lines.length - 1] = `${last} ${word}`
    else lines.push(`${indent}  ${word}`)
  }
  return lines
}
