/** Runs one case, which fails by throwing. Text that it returns is printed beside its title. */
export type Check = (title: string, run: () => unknown) => Promise<void>

/** What each file in suites/ exports as `suite`. */
export type Suite = (dataFolder: string, check: Check) => Promise<void>
