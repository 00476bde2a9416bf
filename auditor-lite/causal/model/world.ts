// Gates under an intervention that changes one gate at a time. Only what reads a changed gate is evaluated again.
import { across, type Bit, type Gate, opposite } from './gate.js'

interface Cell {
  readonly place: number
  readonly need: number
  readonly readers: { readonly cell: Cell; readonly negated: Bit }[]
  readonly actual: Bit
  value: Bit
  trueInputs: number
  forced: Bit | null
}

export class World {
  private readonly cells = new Map<Gate, Cell>()
  private readonly inOrder: Cell[] = []
  private readonly stale: Uint8Array

  /**
   * @param gates each after its inputs
   * @param given the actual value of a gate whose own inputs are to be ignored
   * @param spend is told of the work that each change took
   */
  constructor(
    gates: readonly Gate[],
    given: (gate: Gate) => Bit | undefined,
    private readonly spend: (steps: number) => void = () => {},
  ) {
    this.stale = new Uint8Array(gates.length)
    for (const [place, gate] of gates.entries()) {
      const fixed = given(gate)
      const inputs = fixed === undefined ? gate.inputs : []
      const need = fixed === undefined ? gate.need : opposite(fixed)
      const trueInputs = inputs.filter((input) => across(input, this.value(input.from))).length
      const actual = trueInputs >= need ? 1 : 0
      const cell: Cell = { place, need, readers: [], actual, value: actual, trueInputs, forced: null }
      for (const { from, negated } of inputs) this.cell(from).readers.push({ cell, negated })
      this.cells.set(gate, cell)
      this.inOrder.push(cell)
    }
  }

  actual(gate: Gate): Bit {
    return this.cell(gate).actual
  }

  value(gate: Gate): Bit {
    return this.cell(gate).value
  }

  hasMoved(gate: Gate): boolean {
    const { value, actual } = this.cell(gate)
    return value !== actual
  }

  isForced(gate: Gate): boolean {
    return this.cell(gate).forced !== null
  }

  flip(gate: Gate): void {
    this.force(this.cell(gate), opposite(this.actual(gate)))
  }

  hold(gate: Gate): void {
    this.force(this.cell(gate), this.actual(gate))
  }

  release(gate: Gate): void {
    this.force(this.cell(gate), null)
  }

  private force(changed: Cell, forced: Bit | null): void {
    const { stale } = this
    changed.forced = forced
    stale[changed.place] = 1
    let steps = 1
    for (let place = changed.place, waiting = 1; waiting > 0; waiting--) {
      place = stale.indexOf(1, place)
      stale[place] = 0
      const cell = this.inOrder[place] as Cell
      const value = cell.forced ?? (cell.trueInputs >= cell.need ? 1 : 0)
      if (value === cell.value) continue
      cell.value = value
      steps += cell.readers.length
      for (const reader of cell.readers) {
        reader.cell.trueInputs += value === reader.negated ? -1 : 1
        if (!stale[reader.cell.place]) waiting++
        stale[reader.cell.place] = 1
      }
    }
    this.spend(steps)
  }

  private cell(gate: Gate): Cell {
    return this.cells.get(gate) as Cell
  }
}
