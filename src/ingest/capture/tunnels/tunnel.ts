import type { Packet } from '../packet/packet.js';

/** Where a tunnel is looked for. */
export interface Carrier {
  ipProtocols?: number[];
  /** At either end. */
  udpPorts?: number[];
  /** On any UDP port: the ranges that the payload's first byte lies in. */
  firstBytes?: [least: number, most: number][];
}

/** One row of the table of tunnels. It has one of the three functions, each of which is handed its carrier's payload. */
export interface Tunnel extends Carrier {
  name: string;
  /** For a tunnel of whole packets: where the inner IP header starts in `packet.view`, or `NOT_IP`. */
  findIp?(packet: Packet): number;
  /** For a relay of bare payloads: moves the packet's payload on to the inner one, and returns whether there is one. */
  unwrap?(packet: Packet): boolean;
  /** For an encrypted tunnel: whether the packet is one of its. */
  hides?(packet: Packet): boolean;
  /** Whether it carries a switch's copy of a frame, so that the outer headers were on no link of the frame's path. */
  isMirror?: boolean;
}

/** Where the captured part of the payload ends in `packet.view`. */
export const endOf = (packet: Packet): number => packet.payloadAt + packet.capturedBytes;
