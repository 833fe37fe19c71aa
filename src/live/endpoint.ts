import { lookup } from 'node:dns/promises';
import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { isIP, isIPv4, isIPv6 } from 'node:net';
import { causeOf, InputError, UsageError } from '../common/errors.js';
import { STAMP_PORT } from '../ingest/stamp-codec.js';

export interface Endpoint {
  /** A name or an address. */
  host: string;
  port: number;
}

// A full socket drops packets, which would pass for loss on the path. The system may grant less.
const RECEIVE_BUFFER_BYTES = 4 << 20;
/** Node queues without limit what a slow link has yet to take, so we drop packets past this many. */
export const MOST_UNSENT_PACKETS = 1000;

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

/** A bound socket that takes only addresses, and so sends within the call to `send`, not a tick later. */
export async function openSocket(local: Endpoint): Promise<Socket> {
  const family = isIP(local.host);
  const socket = createSocket({
    type: family === 6 ? 'udp6' : 'udp4',
    ipv6Only: family === 6,
    lookup: (address, _, done) => done(null, address, family),
  });
  try {
    const listening = once(socket, 'listening');
    socket.bind(local.port, local.host);
    await listening;
  } catch (error) {
    socket.close();
    throw new InputError(`cannot listen on ${endpointText(local)}: ${causeOf(error)}`);
  }
  try {
    socket.setRecvBufferSize(RECEIVE_BUFFER_BYTES);
  } catch {
    // BSD refuses a size above its limit, where Linux trims it. The default size works too.
  }
  return socket;
}
