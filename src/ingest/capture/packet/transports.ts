import { Content } from './content.js';
import { ICMP, ICMP_V6, TCP, UDP, type Packet } from './packet.js';

/** Up to the flags. What a snap length cuts off after them can be done without. */
const LEAST_TCP_BYTES = 14;

function readUdp(packet: Packet, at: number, end: number): Content {
  if (at + 8 > end) return Content.cutShort;
  const { view } = packet;
  packet.sourcePort = view.getUint16(at);
  packet.destinationPort = view.getUint16(at + 2);
  packet.payloadAt = at + 8;
  packet.capturedBytes = end - at - 8;
  // A first fragment's UDP header tells the whole length, however the datagram was split.
  packet.payloadBytes = Math.max(view.getUint16(at + 4) - 8, packet.capturedBytes);
  return Content.udp;
}

function readEcho(packet: Packet, at: number, end: number, sentEnd: number): Content {
  if (at + 8 > end) return Content.cutShort;
  const type = packet.view.getUint8(at);
  const isVersion4 = packet.protocol === ICMP;
  packet.isEchoReply = type === (isVersion4 ? 0 : 129);
  if (!packet.isEchoReply && type !== (isVersion4 ? 8 : 128)) return Content.otherIcmp;
  packet.sourcePort = packet.destinationPort = 0;
  packet.payloadAt = at + 4;
  packet.capturedBytes = end - at - 4;
  packet.payloadBytes = sentEnd - at - 4;
  return Content.echo;
}

function readTcp(packet: Packet, at: number, end: number, sentEnd: number): Content {
  if (at + LEAST_TCP_BYTES > end) return Content.cutShort;
  packet.sourcePort = packet.view.getUint16(at);
  packet.destinationPort = packet.view.getUint16(at + 2);
  packet.payloadAt = at;
  packet.capturedBytes = end - at;
  packet.payloadBytes = sentEnd - at;
  return Content.tcp;
}

/** For a tunnel to look into. */
function readOther(packet: Packet, at: number, end: number, sentEnd: number): Content {
  packet.sourcePort = packet.destinationPort = 0;
  packet.payloadAt = at;
  packet.capturedBytes = Math.max(0, end - at);
  packet.payloadBytes = Math.max(0, sentEnd - at);
  return Content.otherIp;
}

/**
 * Fills in `packet` from the header of its `protocol` at `at`. The captured bytes stop at `end`, and those sent
 * at `sentEnd`. A table of functions would cost each packet a call that cannot be inlined.
 */
export function readTransportHeader(packet: Packet, at: number, end: number, sentEnd: number): Content {
  switch (packet.protocol) {
    case UDP:
      return readUdp(packet, at, end);
    case TCP:
      return readTcp(packet, at, end, sentEnd);
    case ICMP:
    case ICMP_V6:
      return readEcho(packet, at, end, sentEnd);
    default:
      return readOther(packet, at, end, sentEnd);
  }
}
