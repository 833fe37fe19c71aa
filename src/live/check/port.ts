import { monotonicSeconds } from '../clock.js';
import type { Endpoint } from '../endpoint.js';
import type { StallWatch } from '../reflector/stall-watch.js';
import { openPacketSocket } from '../socket/open-socket.js';
import type { PacketSocket } from '../socket/packet-socket.js';

/** Where a packet came from, and when. */
export interface Arrival {
  address: string;
  port: number;
  /** On `monotonicSeconds`'s clock. */
  atSeconds: number;
  /** The packet may have waited for us, so `atSeconds` cannot be trusted. */
  isLate: boolean;
  /** What was left of its TTL, where the system says. */
  ttl?: number | null;
}

/** Binds a socket whose packets come with a word on their time. `onPacket` may change the bytes, but not keep them. */
export async function openPort(
  local: Endpoint,
  watch: StallWatch,
  onPacket: (bytes: Buffer, arrival: Arrival, socket: PacketSocket) => void,
): Promise<PacketSocket> {
  const socket: PacketSocket = await openPacketSocket(local, (packet) => {
    const { bytes, address, port, atSeconds, isKernelTimed, ttl } = packet;
    const isLate = !isKernelTimed && watch.isLate(monotonicSeconds());
    onPacket(bytes, { address, port, atSeconds, isLate, ttl }, socket);
    if (!isKernelTimed) watch.rest();
  });
  return socket;
}
