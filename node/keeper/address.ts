// Where a keeper listens. Its card says where others reach it, which behind a proxy or a NAT is somewhere else.
import { isIP, isIPv6 } from 'node:net'
import { InputError, messageOf } from '../../protocol/errors.js'

export const LOOPBACK = '127.0.0.1'

export interface Address {
  readonly host: string
  readonly port: number
}

/** Reads `PORT`, `HOST` or `HOST:PORT`. The host is loopback unless it is given. */
export function parseAddress(text: string, what: string, defaultPort?: number): Address {
  const [, v6, v4, digits] =
    /^(?:\[(.+)\]|([^:]+))(?::(\d+))?$/.exec(/^\d+$/.test(text) ? `${LOOPBACK}:${text}` : text) ?? []
  const host = v6 ?? v4 ?? ''
  const port = digits ?? defaultPort
  if (!isIP(host) || !(Number(port) <= 65_535)) {
    throw new InputError('usage', `${what} must be a port, or an IP address and a port, such as 0.0.0.0:7400`)
  }
  return { host, port: Number(port) }
}

export function formatAddress({ host, port }: Address): string {
  return `${isIPv6(host) ? `[${host}]` : host}:${port}`
}

export function multiaddressOf({ host, port }: Address): string {
  return `/${isIPv6(host) ? 'ip6' : isIP(host) ? 'ip4' : 'dns'}/${host}/tcp/${port}`
}

export function addressInUrl(url: string): Address | undefined {
  if (!URL.canParse(url)) return undefined
  const { hostname, port, protocol } = new URL(url)
  return { host: hostname.replace(/^\[|\]$/g, ''), port: Number(port || (protocol === 'https:' ? 443 : 80)) }
}

export function addressInMultiaddress(text: string): Address | undefined {
  const [, host, port] = /^\/(?:ip[46]|dns[46]?)\/([^/]+)\/tcp\/(\d{1,5})$/.exec(text) ?? []
  return host && Number(port) <= 65_535 ? { host, port: Number(port) } : undefined
}

export function isLoopback({ host }: Address): boolean {
  return host === 'localhost' || host === '::1' || (isIP(host) === 4 && host.startsWith('127.'))
}

export function listenError(address: Address, flag: string, error: unknown): InputError {
  const causes = {
    EADDRINUSE: 'the port is in use; is this keeper running already?',
    EADDRNOTAVAIL: 'this machine has no such address.',
    EACCES: 'permission denied.',
  }
  const cause = Object.entries(causes).find(([code]) => messageOf(error).includes(code))?.[1] ?? `${messageOf(error)}.`
  return new InputError('listen', `cannot listen on ${formatAddress(address)}: ${cause} Choose another with ${flag}.`)
}
