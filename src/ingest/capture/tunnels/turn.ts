import type { Packet } from '../packet/packet.js';
import type { Tunnel } from './tunnel.js';

const TURN_PORT = 3478;
const STUN_HEADER_BYTES = 20;
const STUN_COOKIE = 0x2112a442;
const [SEND_INDICATION, DATA_INDICATION] = [0x0016, 0x0017];
const DATA_ATTRIBUTE = 0x0013;

/** The inner payload follows four bytes that end with its length. */
function enter(packet: Packet, offset: number): true {
  packet.payloadBytes = packet.uint16(offset + 2);
  packet.capturedBytes = Math.min(packet.capturedBytes - offset - 4, packet.payloadBytes);
  packet.payloadAt += offset + 4;
  return true;
}

/** A channel number and a length fit other traffic by chance, so off TURN's own port it must hold RTP or RTCP. */
function isChannelData(packet: Packet): boolean {
  const paddingBytes = packet.payloadBytes - 4 - packet.uint16(2);
  if (paddingBytes !== 0 && (paddingBytes >>> 2 !== 0 || packet.payloadBytes % 4 !== 0)) return false;
  return (
    packet.uint8(4) >> 6 === 2 || packet.sourcePort === TURN_PORT || packet.destinationPort === TURN_PORT
  );
}

/** RFC 8656 over UDP: channels, and the Send and Data indications that carry a call until its channel is bound. */
export const turn: Tunnel = {
  name: 'TURN',
  udpPorts: [TURN_PORT],
  // Elsewhere, only the channel numbers that RFC 8656 still allows.
  firstBytes: [
    [0, 0],
    [0x40, 0x4f],
  ],
  unwrap(packet) {
    if (packet.capturedBytes < 8) return false;
    if (packet.uint8(0) >> 6 === 1) return isChannelData(packet) && enter(packet, 0);
    const type = packet.uint16(0);
    if (packet.uint32(4) !== STUN_COOKIE || (type !== SEND_INDICATION && type !== DATA_INDICATION))
      return false;
    for (
      let at = STUN_HEADER_BYTES;
      at + 4 <= packet.capturedBytes;
      at += 4 + ((packet.uint16(at + 2) + 3) & ~3)
    ) {
      if (packet.uint16(at) === DATA_ATTRIBUTE) return enter(packet, at);
    }
    return false;
  },
};
