import type { PacketSink } from '../capture.js';
import { ONLY_POINT, type Packet } from '../packet/packet.js';
import { routeHash } from '../packet/route.js';

const SLOT_BITS = 16;
const SLOTS = 2 ** SLOT_BITS;
/** Where TCP's timestamp usually is, which tells a retransmission from a copy when IPv6 has no identification. */
const TIMESTAMP_AT = 24;

const mix = (hash: number, word: number): number => Math.imul(hash ^ (hash >>> 15) ^ word, 0x9e3779b1);
const bitOf = (point: number): number => 1 << (point % 31);
const isOutgoing = (point: number): boolean => (point & 1) === 1;

/**
 * In a capture of several interfaces, passes on each TCP segment only where its direction of the connection first
 * appears. That is ahead of the host's queue, and the later sightings would pass for retransmissions.
 */
export class FirstSightings implements PacketSink {
  /** Recent segments, with where and when each was first seen. A stranger may overwrite one. */
  private readonly keys = new Int32Array(SLOTS);
  private readonly points = new Int32Array(SLOTS);
  private readonly seconds = new Float64Array(SLOTS);
  /** Recent routes, each with a bit for every point that is known to come after another. */
  private readonly routes = new Int32Array(SLOTS);
  private readonly laterPoints = new Int32Array(SLOTS);

  constructor(private readonly sink: PacketSink) {}

  packet(packet: Packet): void {
    if (packet.point === ONLY_POINT || this.isFirst(packet)) this.sink.packet(packet);
  }

  private isFirst(packet: Packet): boolean {
    const { keys, points, laterPoints } = this;
    const { point } = packet;
    const route = routeHash(packet, false);
    const routeSlot = mix(0, route) >>> (32 - SLOT_BITS);
    if (this.routes[routeSlot] !== route) [this.routes[routeSlot], laterPoints[routeSlot]] = [route, 0];
    if (laterPoints[routeSlot] & bitOf(point)) return false;

    const stamp = packet.capturedBytes >= TIMESTAMP_AT + 4 ? packet.int32(TIMESTAMP_AT) : 0;
    const key = mix(mix(mix(mix(route, packet.ipId), packet.int32(4)), packet.int32(8)), stamp);
    const slot = key >>> (32 - SLOT_BITS);
    const other = points[slot];
    if (keys[slot] === key && other !== point && !(laterPoints[routeSlot] & bitOf(other))) {
      const isEarlier =
        isOutgoing(point) === isOutgoing(other) ? packet.seconds < this.seconds[slot] : isOutgoing(other);
      laterPoints[routeSlot] |= bitOf(isEarlier ? other : point);
      return false;
    }
    [keys[slot], points[slot], this.seconds[slot]] = [key, point, packet.seconds];
    return true;
  }
}
