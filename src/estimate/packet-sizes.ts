// The sizes of packets on today's links.

import { FULL_PACKET_BYTES } from '../common/frame-bytes.js';

/** Tags, tunnels and a shaper's overhead make a full packet up to about an eighth larger. */
const MOST_FRAMED_BYTES = 1700;
/** IPv4's smallest TCP segment is 536 bytes; anything much smaller is a voice packet or an acknowledgement. */
const LEAST_DATA_BYTES = 500;
const JUMBO_BYTES = 9000;
/** Jumbo frames come in sizes from about 8,900 to 9,216 bytes. */
const JUMBO_TOLERANCE = 0.05;

/** Whether a bulk transfer would send packets of this size. */
export const isDataSize = (bytes: number): boolean => bytes >= LEAST_DATA_BYTES && bytes <= MOST_FRAMED_BYTES;

/** Whether any link carries packets this large. */
export const isPossibleSize = (bytes: number): boolean =>
  bytes <= MOST_FRAMED_BYTES || Math.abs(bytes / JUMBO_BYTES - 1) <= JUMBO_TOLERANCE;

/** The time to serve a full packet: 1.21 ms at 10 Mbit/s. */
export const fullPacketSecondsAt = (capacityBps: number): number => (8 * FULL_PACKET_BYTES) / capacityBps;
