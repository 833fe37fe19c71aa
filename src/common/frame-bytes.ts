const ETHERNET_HEADER_BYTES = 14;
const UDP_OR_ECHO_HEADER_BYTES = 8;

/** "A full packet", and the largest that we count on a path to carry whole: Ethernet's 1,500 bytes and its header. */
export const FULL_PACKET_BYTES = 1514;

/**
 * The bytes that a UDP or ICMP echo payload takes on an Ethernet link, as a capture or a Linux shaper counts them.
 * `address` tells the IP version, and may be a name or have a port: 56 bytes to 192.0.2.1 make a frame of 98.
 */
export function frameBytes(payloadBytes: number, address: string): number {
  const ipHeaderBytes = /:.*:/.test(address) ? 40 : 20;
  return ETHERNET_HEADER_BYTES + ipHeaderBytes + UDP_OR_ECHO_HEADER_BYTES + payloadBytes;
}
