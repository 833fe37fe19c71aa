import type { PacketSink } from '../capture.js';
import { Allowance } from '../limits.js';
import type { Packet } from '../packet/packet.js';
import { FULL_DEPTH, hashPayload } from '../packet/payload-hash.js';
import { Route, RouteTable } from '../packet/route.js';
import { RouteKind } from '../protocols/route-kind.js';
import type { Sighting } from '../protocols/sighting.js';
import { inTimeOrder, type Numbers, type Track } from './track.js';

const BLOCK_PACKETS = 1 << 14;
const [NEXT, WIRE_BYTES, PAYLOAD_BYTES, IP_ID, HASHES] = [0, 1, 2, 3, 4];
/** Whether a packet is timed is kept in the bit above its IP identification. */
const TIMED_BIT = 16;
const FIELDS = HASHES + FULL_DEPTH;
const GREETING_BYTES = 4;
const ECHO_SEQ_BITS = 16;

/** The packets of one route in one capture. */
export class Leg {
  readonly route: Route;
  readonly hopLimit: number;
  readonly kind: RouteKind;
  depth = FULL_DEPTH;
  /** How many four-byte packets it opens with, which is how iperf3 greets. */
  greetings = 0;
  count = 0;
  echoId: number | undefined = undefined;
  /** Its first and last packet's places in the store. */
  last: number;
  /** Two for each packet, up to the last of the proven stream. */
  readonly seqsAndSendSeconds: number[] = [];

  constructor(
    packet: Packet,
    readonly first: number,
  ) {
    this.route = new Route(packet);
    this.hopLimit = packet.hopLimit;
    this.last = first;
    this.kind = new RouteKind(packet, (sighting, ordinal) => this.note(sighting, ordinal));
  }

  /** How many of its first packets are no part of the flow. */
  get skipped(): number {
    return this.kind.name === 'iperf3' ? this.greetings : 0;
  }

  /** Only the first identifier's requests are numbered. */
  noteEcho(packet: Packet): void {
    this.echoId ??= packet.uint16(0);
    this.seqsAndSendSeconds.push(packet.uint16(0) === this.echoId ? packet.uint16(2) : NaN, NaN);
  }

  private note({ kind, seq, senderWhole, senderFraction }: Sighting, ordinal: number): void {
    const { seqsAndSendSeconds: column } = this;
    while (column.length < 2 * ordinal) column.push(NaN);
    const originSeconds = this.kind.proof?.senderWhole ?? 0;
    column.push(seq, kind === 'rtp' ? NaN : senderWhole - originSeconds + senderFraction);
  }
}

/** One side of a pair: 40 bytes for each datagram and echo request, and nothing that NAT would change. */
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
    this.allowance.addProbe();
    const leg = this.table.find(packet) ?? this.addLeg(packet);
    if (leg.kind.name === 'ping') leg.noteEcho(packet);
    else leg.kind.add(packet);
    if (packet.payloadBytes === GREETING_BYTES && leg.greetings === leg.count) leg.greetings++;

    const index = this.count++;
    const row = index % BLOCK_PACKETS;
    if (row === 0) {
      this.seconds.push(new Float64Array(BLOCK_PACKETS));
      this.fields.push(new Int32Array(BLOCK_PACKETS * FIELDS));
    }
    const fields = this.blockOf(index);
    this.seconds[this.seconds.length - 1][row] = packet.seconds;
    fields[row * FIELDS + WIRE_BYTES] = packet.wireBytes;
    fields[row * FIELDS + PAYLOAD_BYTES] = packet.payloadBytes;
    fields[row * FIELDS + IP_ID] = packet.ipId | (Number(packet.isTimed) << TIMED_BIT);
    leg.depth = Math.min(leg.depth, hashPayload(packet, fields, row * FIELDS + HASHES));
    this.blockOf(leg.last)[(leg.last % BLOCK_PACKETS) * FIELDS + NEXT] = index;
    leg.last = index;
    leg.count++;
  }

  /** The packets of some legs together, with their payload hashes at `depth`. */
  trackOf(legs: readonly Leg[], depth: number, shiftSeconds = 0): Track {
    const length = legs.reduce((total, leg) => total + leg.count - leg.skipped, 0);
    const column = (): Int32Array => new Int32Array(length);
    const seconds = new Float64Array(length);
    const track = {
      length,
      seconds,
      bytes: column(),
      payloadBytes: column(),
      ipIds: new Uint16Array(length),
      isTimed: new Uint8Array(length),
      hashes: column(),
      numbers: numbersOf(legs, length),
    };
    let at = 0;
    for (const { first, count, skipped } of legs) {
      for (let ordinal = 0, next = first; ordinal < count; ordinal++) {
        const index = next;
        const fields = this.blockOf(index);
        const row = index % BLOCK_PACKETS;
        next = fields[row * FIELDS + NEXT];
        if (ordinal < skipped) continue;
        seconds[at] = this.seconds[Math.floor(index / BLOCK_PACKETS)][row] + shiftSeconds;
        track.bytes[at] = fields[row * FIELDS + WIRE_BYTES];
        track.payloadBytes[at] = fields[row * FIELDS + PAYLOAD_BYTES];
        track.ipIds[at] = fields[row * FIELDS + IP_ID] & 0xffff;
        track.isTimed[at] = fields[row * FIELDS + IP_ID] >> TIMED_BIT;
        if (depth > 0) track.hashes[at] = fields[row * FIELDS + HASHES + depth - 1];
        at++;
      }
    }
    return inTimeOrder(track);
  }

  private blockOf(index: number): Int32Array {
    return this.fields[Math.floor(index / BLOCK_PACKETS)];
  }

  private addLeg(packet: Packet): Leg {
    const leg = new Leg(packet, this.count);
    this.allowance.checkRoutes(this.allLegs.push(leg));
    return this.table.add(packet, leg);
  }
}

function numbersOf(legs: readonly Leg[], length: number): Numbers | undefined {
  const seqBits = legs[0].echoId === undefined ? legs[0].kind.proof?.seqBits : ECHO_SEQ_BITS;
  if (!seqBits) return undefined;
  const [seqs, sendSeconds] = [new Float64Array(length), new Float64Array(length)];
  let at = 0;
  for (const { count, skipped, seqsAndSendSeconds } of legs) {
    for (let ordinal = skipped; ordinal < count; ordinal++, at++) {
      seqs[at] = seqsAndSendSeconds.at(2 * ordinal) ?? NaN;
      sendSeconds[at] = seqsAndSendSeconds.at(2 * ordinal + 1) ?? NaN;
    }
  }
  return { seqBits, seqs, sendSeconds };
}
