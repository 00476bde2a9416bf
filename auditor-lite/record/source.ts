/** A copy of the log: a keeper, a folder, a web server or a bundle. Nothing that it says is trusted. */
export interface LogSource {
  /** How findings name this copy. */
  readonly name: string
  /**
   * Reads `checkpoint` or a tile's path. Gives undefined if the copy answers that it has no such file, and throws
   * UnreachableError if it does not answer.
   * @param slots of a pack, the only slots wanted; the others may come back empty
   */
  read(path: string, slots?: readonly number[]): Promise<Uint8Array | undefined>
}
