import { causeOf, InputError } from '../../common/errors.js';
import { endpointText, type Endpoint } from '../endpoint.js';
import { DgramSocket } from './dgram-socket.js';
import { loadLibc } from './libc.js';
import { NativeSocket } from './native-socket.js';
import type { Packet, PacketSocket } from './packet-socket.js';

/** A UDP socket on a local address: the native one where it can be had, else Node's. Throws `InputError`. */
export async function openPacketSocket(
  local: Endpoint,
  onPacket: (packet: Packet) => void,
): Promise<PacketSocket> {
  const libc = loadLibc();
  try {
    if (libc) return new NativeSocket(libc, 'udp', local, { onPacket });
  } catch {
    // A sandbox may lack what it needs. Any other cause stops Node's socket too.
  }
  try {
    return await DgramSocket.open(local, onPacket);
  } catch (error) {
    throw new InputError(`cannot listen on ${endpointText(local)}: ${causeOf(error)}`);
  }
}

/** The endpoint to bind to, in order to send to this address from any port. */
export const anyPortFor = (address: string): Endpoint => ({
  host: address.includes(':') ? '::' : '0.0.0.0',
  port: 0,
});
