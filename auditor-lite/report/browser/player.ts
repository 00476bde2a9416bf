// Plays the runs on the floor plan in step. Nothing moves until the reader asks.
import type { Floor } from '../model/floor.js'
import { spanOf } from '../model/wording.js'
import { drawRun, harmTick, lastTick, runsOf } from '../page/floor-plan.js'
import { element } from './elements.js'

export function startPlayer(floor: Floor, harmTime: number): void {
  const [moment, button] = [element<HTMLInputElement>('#moment'), element('#play')]
  const choice = document.querySelector<HTMLSelectElement>('#run')
  const { tickMs } = floor.recorded.trace
  const last = lastTick(floor)
  let timer: ReturnType<typeof setInterval> | undefined

  const draw = (): void => {
    const tick = moment.valueAsNumber
    for (const [i, run] of runsOf(floor).entries()) {
      const isShown = i === 0 || i === Number(choice?.value ?? 1)
      element(`[data-run="${i}"]`).hidden = !isShown
      if (isShown) element(`[data-run="${i}"] .stage`).innerHTML = drawRun(floor, run, tick).source
    }
    const ms = (tick - harmTick(floor, harmTime)) * tickMs
    const words = ms === 0 ? 'At the harm' : `${spanOf(Math.abs(ms))} ${ms < 0 ? 'before' : 'after'}`
    element('#clock').textContent = words
    moment.setAttribute('aria-valuetext', words)
  }
  const pause = (): void => {
    clearInterval(timer)
    timer = undefined
    button.textContent = 'Play'
  }
  const advance = (): void => {
    moment.stepUp()
    draw()
    if (moment.valueAsNumber >= last) pause()
  }
  const play = (): void => {
    if (moment.valueAsNumber >= harmTick(floor, harmTime)) moment.valueAsNumber = 0
    button.textContent = 'Pause'
    timer = setInterval(advance, tickMs)
  }

  button.addEventListener('click', () => (timer === undefined ? play() : pause()))
  moment.addEventListener('input', () => {
    pause()
    draw()
  })
  choice?.addEventListener('change', draw)
  element('#player').hidden = false
  draw()
}
