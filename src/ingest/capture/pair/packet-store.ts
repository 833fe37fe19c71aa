import type { PacketSink } from '../capture.js';
import { Allowance } from '../limits.js';
import { UDP, type Packet } from '../packet/packet.js';
import { Route, RouteTable } from '../packet/route.js';
import { sightEveryWay } from '../protocols/every-way.js';
import { endsRun, type Sighting } from '../protocols/sighting.js';
import { inTimeOrder, type Track } from './track.js';

/**
 * Two captures may have different snap lengths, so each packet is hashed to each of these lengths of payload.
 * A "depth" is how many of the hashes are whole.
 */
const HASHED_BYTES = [4, 12, 24, 64];
export const FULL_DEPTH = HASHED_BYTES.length;
/** From here on, the hash takes in the sequence number and time of all the usual probe formats. */
export const TELLING_DEPTH = 2;

const PACKETS_TO_TELL_KIND = 64;
const BLOCK_PACKETS = 1 << 14;
const [NEXT, WIRE_BYTES, IP_ID, IS_TIMED, HASHES] = [0, 1, 2, 3, 4];
const FIELDS = HASHES + FULL_DEPTH;

/** The packets of one route in one capture. */
export interface Leg {
  readonly route: Route;
  readonly hopLimit: number;
  /** How many four-byte packets it opens with, which is how iperf3 greets. */
  greetings: number;
  kind: string;
  ssrc: number;
  depth: number;
  count: number;
  first: number;
  last: number;
  /** Until the kind is known. */
  sightings: Sighting[] | undefined;
}

/** One side of a pair: 40 bytes for each UDP packet and echo request, and nothing that NAT would change. */
export class PacketStore implements PacketSink {
  private readonly allLegs: Leg[] = [];
  private readonly table = new RouteTable<Leg>();
  private readonly allowance: Allowance;
  private readonly seconds: Float64Array[] = [];
  private readonly fields: Int32Array[] = [];
  private count = 0;

  constructor(fileName: string) {
    this.allowance = new Allowance(fileName);
  }

  /** Name lookups and greetings are a packet each, and would bury the flows that matter, if there are any. */
  legs(): Leg[] {
    const longer = this.allLegs.filter((leg) => leg.count > 1);
    return longer.length > 0 ? longer : this.allLegs;
  }

  packet(packet: Packet): void {
    if (packet.protocol !== UDP && packet.isEchoReply) return;
    this.allowance.addProbe();
    const leg = this.table.find(packet) ?? this.addLeg(packet);
    if (leg.sightings) this.tellKind(leg, leg.sightings, packet);

    const index = this.count++;
    const row = index % BLOCK_PACKETS;
    if (row === 0) {
      this.seconds.push(new Float64Array(BLOCK_PACKETS));
      this.fields.push(new Int32Array(BLOCK_PACKETS * FIELDS));
    }
    const fields = this.blockOf(index);
    this.seconds[this.seconds.length - 1][row] = packet.seconds;
    fields[row * FIELDS + WIRE_BYTES] = packet.wireBytes;
    fields[row * FIELDS + IP_ID] = packet.ipId;
    fields[row * FIELDS + IS_TIMED] = Number(packet.isTimed);
    leg.depth = Math.min(leg.depth, hashPayload(packet, fields, row * FIELDS + HASHES));
    this.blockOf(leg.last)[(leg.last % BLOCK_PACKETS) * FIELDS + NEXT] = index;
    leg.last = index;
    leg.count++;
  }

  /** The packets of some legs together, with their payload hashes at `depth`. */
  trackOf(legs: readonly Leg[], depth: number, shiftSeconds = 0): Track {
    const length = legs.reduce((total, leg) => total + leg.count, 0);
    const column = (): Int32Array => new Int32Array(length);
    const seconds = new Float64Array(length);
    const track = { length, seconds, bytes: column(), ipIds: column(), isTimed: column(), hashes: column() };
    let at = 0;
    for (const leg of legs) {
      for (let left = leg.count, index = leg.first; left > 0; left--, at++) {
        const fields = this.blockOf(index);
        const row = index % BLOCK_PACKETS;
        seconds[at] = this.seconds[Math.floor(index / BLOCK_PACKETS)][row] + shiftSeconds;
        track.bytes[at] = fields[row * FIELDS + WIRE_BYTES];
        track.ipIds[at] = fields[row * FIELDS + IP_ID];
        track.isTimed[at] = fields[row * FIELDS + IS_TIMED];
        if (depth > 0) track.hashes[at] = fields[row * FIELDS + HASHES + depth - 1];
        index = fields[row * FIELDS + NEXT];
      }
    }
    return inTimeOrder(track);
  }

  private blockOf(index: number): Int32Array {
    return this.fields[Math.floor(index / BLOCK_PACKETS)];
  }

  private addLeg(packet: Packet): Leg {
    const route = new Route(packet);
    const leg = {
      route,
      hopLimit: packet.hopLimit,
      greetings: 0,
      kind: route.isUdp ? 'udp' : 'ping',
      ssrc: 0,
      depth: FULL_DEPTH,
      count: 0,
      first: this.count,
      last: this.count,
      sightings: route.isUdp ? [] : undefined,
    };
    this.allowance.checkRoutes(this.allLegs.push(leg));
    return this.table.add(packet, leg);
  }

  private tellKind(leg: Leg, earlier: Sighting[], packet: Packet): void {
    const latest = sightEveryWay(packet);
    const proven = latest.find((sighting) => endsRun(earlier, sighting));
    earlier.push(...latest);
    if (proven) [leg.kind, leg.ssrc] = [proven.kind, proven.ssrc];
    if (proven || leg.count >= PACKETS_TO_TELL_KIND) leg.sightings = undefined;
    if (packet.payloadBytes === 4 && leg.greetings === leg.count) leg.greetings++;
    for (; proven?.kind === 'iperf3' && leg.greetings > 0; leg.greetings--) {
      leg.first = this.blockOf(leg.first)[(leg.first % BLOCK_PACKETS) * FIELDS + NEXT];
      leg.count--;
    }
  }
}

/** Writes the payload's hashes from `out[at]` on, and returns their depth. */
function hashPayload(packet: Packet, out: Int32Array, at: number): number {
  // NAT rewrites an echo's identifier.
  const start = packet.protocol === UDP ? 0 : 2;
  let hash = 1;
  let offset = start;
  for (let depth = 0; depth < FULL_DEPTH; depth++) {
    const end = Math.min(start + HASHED_BYTES[depth], packet.payloadBytes);
    if (end > packet.capturedBytes) return depth;
    for (; offset < end; offset += offset + 4 <= end ? 4 : 1) {
      hash = Math.imul(hash ^ (offset + 4 <= end ? packet.int32(offset) : packet.uint8(offset)), 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    out[at + depth] = hash;
  }
  return FULL_DEPTH;
}
