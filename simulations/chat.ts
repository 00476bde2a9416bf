/** A language model behind an endpoint, asked one prompt at a time at temperature 0. */
export interface Chat {
  readonly model: string
  ask(prompt: string, seed: number): Promise<string>
}
