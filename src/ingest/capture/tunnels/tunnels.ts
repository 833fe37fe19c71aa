import { UDP, type Packet } from '../packet/packet.js';
import { erspan } from './erspan.js';
import { esp } from './esp.js';
import { geneve } from './geneve.js';
import { gre } from './gre.js';
import { gtpU } from './gtp-u.js';
import { ipInIp } from './ip-in-ip.js';
import type { Tunnel } from './tunnel.js';
import { turn } from './turn.js';
import { vxlan } from './vxlan.js';
import { wireGuard } from './wireguard.js';

/** Every tunnel that is opened or named. Where two share a carrier, they are tried in this order. */
const TUNNELS: readonly Tunnel[] = [vxlan, geneve, erspan, gre, gtpU, ipInIp, turn, wireGuard, esp];

/** For each value of a header field, the tunnels that it may stand for: a bit for each row of the table. */
function indexBy(size: number, valuesOf: (tunnel: Tunnel) => number[] | undefined): Int32Array {
  const rows = new Int32Array(size);
  TUNNELS.forEach((tunnel, row) => valuesOf(tunnel)?.forEach((value) => (rows[value] |= 1 << row)));
  return rows;
}

const BY_PROTOCOL = indexBy(256, ({ ipProtocols }) => ipProtocols);
const BY_PORT = indexBy(65_536, ({ udpPorts }) => udpPorts);
const BY_FIRST_BYTE = indexBy(256, ({ firstBytes }) =>
  firstBytes?.flatMap(([least, most]) => Array.from({ length: most - least + 1 }, (_, i) => least + i)),
);

/** The tunnels that a packet may be of, as bits for `firstTunnel`; 0 for nearly all packets. */
export function tunnelRowsOf(packet: Packet): number {
  if (packet.protocol !== UDP) return BY_PROTOCOL[packet.protocol];
  const byPort = BY_PORT[packet.sourcePort] | BY_PORT[packet.destinationPort];
  return packet.capturedBytes > 0 ? byPort | BY_FIRST_BYTE[packet.uint8(0)] : byPort;
}

/** The first of the tunnels in `rows`; `rows & (rows - 1)` is the rest. */
export const firstTunnel = (rows: number): Tunnel => TUNNELS[31 - Math.clz32(rows & -rows)];
