/** One long cell, such as a mandate, must not push every other row off the screen. */
const WIDEST_PADDING = 70

/** The rows of a table as lines, with its columns aligned. */
export function columns(table: readonly (readonly string[])[]): string[] {
  const widthOf = (column: number): number => table.reduce((most, row) => Math.max(most, row[column]?.length ?? 0), 0)
  const widths = (table[0] ?? []).map((_, column) => Math.min(widthOf(column), WIDEST_PADDING))
  return table.map((row) =>
    row
      .map((text, column) => text.padEnd(widths[column] ?? 0))
      .join('  ')
      .trimEnd(),
  )
}
