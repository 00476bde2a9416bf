/** The options of `audita keeper`. */
export interface KeeperSettings {
  /** The founding file. */
  readonly network: string
  /** The keeper's key file; while it rotates its key, the old one and the new. */
  readonly key: readonly string[]
  readonly data: string
  /** Each is `PORT`, `HOST` or `HOST:PORT`; by default loopback, at the port of the keeper's card. */
  readonly listenHttp?: string
  readonly listenP2p?: string
  /** Off by default. */
  readonly listenMetrics?: string
  readonly tlsCert?: string
  readonly tlsKey?: string
  /** `NAME=URL` of keepers that are no longer where this one's store, or the founding file, says. */
  readonly keeper?: readonly string[]
  /** Each a verifier key, a space and a URL. */
  readonly witness?: readonly string[]
  readonly logLevel?: string
}

export function argumentsOf(settings: KeeperSettings): string[] {
  return Object.entries(settings).flatMap(([name, given]) => {
    const flag = `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`
    return [given ?? []].flat().flatMap((value) => [flag, value])
  })
}
