import { Content } from '../packet/content.js';
import { NOT_IP } from '../packet/framing.js';
import { readIp } from '../packet/ip.js';
import type { Packet } from '../packet/packet.js';
import { endOf } from './tunnel.js';
import { firstTunnel, tunnelRowsOf } from './tunnels.js';

/** Tunnels within tunnels. A mirror of a mobile core inside an overlay has three. */
const MOST_DEPTH = 4;
const MIRRORED_HEADER_BYTES = 14;

/** Moves a packet of UDP or of another IP protocol on to what its tunnels carry, and returns what that is. */
export function openTunnels(packet: Packet, content: Content, depth = 0): Content {
  if (depth === MOST_DEPTH || (content !== Content.udp && content !== Content.otherIp)) return content;
  for (let rows = tunnelRowsOf(packet); rows !== 0; rows &= rows - 1) {
    const tunnel = firstTunnel(rows);
    if (tunnel.hides?.(packet)) {
      packet.tunnel = tunnel;
      return content === Content.udp ? content : Content.esp;
    }
    if (tunnel.unwrap?.(packet)) {
      packet.tunnel ??= tunnel;
      return content;
    }
    const ipAt = tunnel.findIp?.(packet) ?? NOT_IP;
    if (ipAt === NOT_IP) continue;
    const sentEnd = packet.payloadAt + packet.payloadBytes;
    if (tunnel.isMirror) packet.wireBytes = Math.max(0, sentEnd - ipAt) + MIRRORED_HEADER_BYTES;
    packet.tunnel ??= tunnel;
    return openTunnels(packet, readIp(packet, packet.view, ipAt, endOf(packet)), depth + 1);
  }
  return content;
}
