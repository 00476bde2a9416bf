// Opens the rows that a reader follows a link to, or prints.

export function followLinks(): void {
  const reveal = (hash: string): void => {
    const target = document.getElementById(hash.slice(1))
    if (!(target instanceof HTMLDetailsElement)) return
    target.open = true
    target.querySelector('summary')?.focus()
  }
  addEventListener('hashchange', () => reveal(location.hash))
  reveal(location.hash)
  // A picture that is wider than the screen starts at what it leads to.
  for (const frame of document.querySelectorAll('#graph .scroll')) {
    const harm = frame.querySelector('.as-harm')?.getBoundingClientRect()
    if (harm) frame.scrollLeft = harm.left + harm.width / 2 - frame.getBoundingClientRect().left - frame.clientWidth / 2
  }
}

export function openForPrint(): void {
  let opened: HTMLDetailsElement[] = []
  addEventListener('beforeprint', () => {
    opened = [...document.querySelectorAll<HTMLDetailsElement>('details:is(.party:not(.cleared), .key):not([open])')]
    for (const details of opened) details.open = true
  })
  addEventListener('afterprint', () => {
    for (const details of opened) details.open = false
  })
}
