// A structural causal model over true and false, as `audita solve` reads it:
//
//   { "context": { "a": true, "b": true },
//     "equations": { "harm": { "or": ["a", "b"] } },
//     "outcome": { "variable": "harm", "value": true } }

/** An empty `and` is true, and an empty `or` is false. */
export type Equation =
  | string
  | { readonly and: readonly Equation[] }
  | { readonly or: readonly Equation[] }
  | { readonly not: Equation }
  | { readonly atLeast: number; readonly of: readonly Equation[] }

/** Build the two records with `Object.fromEntries`, which keeps a name such as `__proto__`. */
export interface Model {
  /** The variables without an equation. An absence variable is one of these: true while the message is not sent. */
  readonly context: Readonly<Record<string, boolean>>
  readonly equations: Readonly<Record<string, Equation>>
  readonly outcome: { readonly variable: string; readonly value: boolean }
  /** The variables that may be in a cause or a witness. By default, all but the outcome. */
  readonly candidates?: readonly string[]
  /** Context variables whose values are lost. Bounds range over the assignments under which the outcome holds. */
  readonly unknown?: readonly string[]
}
