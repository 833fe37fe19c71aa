import type { Tunnel } from '../tunnels/tunnel.js';
import { Content } from './content.js';

/** ICMP's IP protocol number. */
export const ICMP = 1;
/** TCP's. */
export const TCP = 6;
/** UDP's. */
export const UDP = 17;
/** ICMPv6's. */
export const ICMP_V6 = 58;

/** The `point` of every packet in a capture of one interface. */
export const ONLY_POINT = -1;

/** Where a packet lies in its fragmented datagram. */
export interface Fragment {
  /** The addresses and protocol, and the identification, which all fragments of the datagram share. */
  hosts: string;
  id: number;
  offset: number;
  bytes: number;
  isLast: boolean;
}

/** A UDP datagram, an ICMP echo, a TCP segment or an ESP packet. One object is reused for all of a capture's packets. */
export class Packet {
  view: DataView = new DataView(new ArrayBuffer(0));
  /** The whole second of the capture's first timestamp. */
  originSeconds = 0;
  /** From the origin. A packet without a timestamp has that of the one before. */
  seconds = 0;
  isTimed = true;
  /** How many parts of a rotated capture were found missing before it. */
  holesBefore = 0;
  /** Where the capturing host saw it: twice the interface's number, and one more if it was on its way out. */
  point = ONLY_POINT;
  content: Content = Content.notIp;
  /** The outermost tunnel that it came in, or the encrypted one that it is of. */
  tunnel: Tunnel | undefined = undefined;
  fragment: Fragment | undefined = undefined;
  /** The frame's length, with the headers of any tunnel. */
  wireBytes = 0;
  /** How much of the frame the snap length cut off. */
  uncapturedBytes = 0;
  /** Where the source address starts; the destination follows it. */
  addressesAt = 0;
  addressBytes = 0;
  /** Each address's last 32 bits, which in IPv4 are all of it. */
  sourceWord = 0;
  destinationWord = 0;
  hopLimit = 0;
  /** 0 in IPv6. */
  ipId = 0;
  /** The two ECN bits of the IP header; 3 is a router's mark of congestion. */
  ecn = 0;
  protocol = 0;
  /** 0 in an echo. */
  sourcePort = 0;
  destinationPort = 0;
  /** An echo's payload starts at its identifier, and a TCP segment's at its TCP header. */
  payloadAt = 0;
  /** The payload's length as sent. */
  payloadBytes = 0;
  /** How much of the payload is in `view`. */
  capturedBytes = 0;
  isEchoReply = false;

  /** Fields of the payload. The caller checks `capturedBytes` first. */
  uint8(offset: number): number {
    return this.view.getUint8(this.payloadAt + offset);
  }

  uint16(offset: number): number {
    return this.view.getUint16(this.payloadAt + offset);
  }

  uint32(offset: number): number {
    return this.view.getUint32(this.payloadAt + offset);
  }

  int32(offset: number): number {
    return this.view.getInt32(this.payloadAt + offset);
  }

  /** One that keeps its addresses and payload after the frame's bytes are reused. */
  copy(): Packet {
    const start = this.view.byteOffset + this.addressesAt;
    const view = new DataView(
      this.view.buffer.slice(start, start + this.payloadAt - this.addressesAt + this.capturedBytes),
    );
    return Object.assign(new Packet(), this, {
      view,
      addressesAt: 0,
      payloadAt: this.payloadAt - this.addressesAt,
    });
  }

  payload(): Buffer {
    return Buffer.from(this.view.buffer, this.view.byteOffset + this.payloadAt, this.capturedBytes);
  }
}

/** Systems start the hop limit at one of these, so a packet that still has one has passed no router. */
export const isUnrouted = (hopLimit: number): boolean =>
  hopLimit === 64 || hopLimit === 128 || hopLimit === 255;
