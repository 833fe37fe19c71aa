import { lookup } from 'node:dns/promises';
import { isIPv4, isIPv6 } from 'node:net';
import { InputError, UsageError } from '../common/errors.js';
import { STAMP_PORT } from '../ingest/stamp-codec.js';

/** A host and a UDP port. */
export interface Endpoint {
  /** A name or an address. */
  host: string;
  port: number;
}

/** From `host:8620`, `192.0.2.1:8620` or `[2001:db8::1]:8620`. Without a port it is STAMP's own. */
export function parseEndpoint(text: string): Endpoint {
  if (isIPv6(text)) return { host: text, port: STAMP_PORT };
  const [, bracketed, plain = '', portText] =
    /^(?:\[([^\]]+)\]|([\p{L}\p{N}_.-]+))(?::(\d+))?$/u.exec(text) ?? [];
  // The resolver would read a bare port, or an address with a part missing, as some other address.
  const isHost = bracketed ? isIPv6(bracketed) : isIPv4(plain) || /[^\d.]/.test(plain);
  if (!isHost) {
    throw new UsageError(`${JSON.stringify(text)} is not HOST:PORT, such as 192.0.2.1:8620 or [::1]:8620`);
  }
  const port = Number(portText ?? STAMP_PORT);
  if (port > 65_535) throw new UsageError(`${text}: a port is at most 65535`);
  return { host: bracketed ?? plain, port };
}

/** From a name or an address, which may be in brackets, and has no port. */
export function parseHost(text: string): string {
  if (!isIPv6(text) && /:\d*$/.test(text))
    throw new UsageError(`${text}: an ICMP echo goes to a host, and has no port`);
  try {
    return parseEndpoint(text).host;
  } catch {
    throw new UsageError(`${JSON.stringify(text)} is not a name or an address, such as 192.0.2.1 or ::1`);
  }
}

/** As `parseEndpoint` reads it. */
export const endpointText = ({ host, port }: Endpoint): string =>
  isIPv6(host) ? `[${host}]:${port}` : `${host}:${port}`;

/** The address of a host; of one that has both kinds, the IPv4 address unless `family` says otherwise. */
export async function resolveHost(host: string, family = 0): Promise<string> {
  try {
    const found = await lookup(host, { all: true, family });
    return (found.find((entry) => entry.family === 4) ?? found[0]).address;
  } catch {
    throw new InputError(`${host}: the name does not resolve`);
  }
}
