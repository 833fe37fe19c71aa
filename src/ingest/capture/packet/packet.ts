export const ICMP = 1;
export const TCP = 6;
export const UDP = 17;
export const ICMP_V6 = 58;

/** A UDP datagram, an ICMP echo or a TCP segment. One object is reused for all of a capture's packets. */
export class Packet {
  view: DataView = new DataView(new ArrayBuffer(0));
  /** The whole second of the capture's first timestamp. */
  originSeconds = 0;
  /** From the origin. A packet without a timestamp has that of the one before. */
  seconds = 0;
  isTimed = true;
  wireBytes = 0;
  /** How much of the frame the snap length cut off. */
  uncapturedBytes = 0;
  /** Where the source address starts; the destination follows it. */
  addressesAt = 0;
  addressBytes = 0;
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

  payload(): Buffer {
    return Buffer.from(this.view.buffer, this.view.byteOffset + this.payloadAt, this.capturedBytes);
  }
}

/** Systems start the hop limit at one of these, so a packet that still has one has passed no router. */
export const isUnrouted = (hopLimit: number): boolean =>
  hopLimit === 64 || hopLimit === 128 || hopLimit === 255;
