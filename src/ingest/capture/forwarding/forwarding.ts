// `tcpdump -i any` on a router sees each packet as it comes in, and again as it leaves the queue. That is a pair.
import type { Warning } from '../../../common/warning.js';
import type { ProbeFlow } from '../../../probes/flow.js';
import type { PacketSink } from '../capture.js';
import { Allowance } from '../limits.js';
import { isMergedSize } from '../offload.js';
import type { Packet } from '../packet/packet.js';
import { FULL_DEPTH, hashPayload } from '../packet/payload-hash.js';
import { Route, RouteTable } from '../packet/route.js';
import type { Moment } from '../single/stream.js';
import { Crossing } from './crossing.js';
import { WayFlows, type Way } from './way-flows.js';

/** A packet is remembered for one to two generations, which outlasts any queue unless packets come very fast. */
const GENERATION = { seconds: 10, packets: 2 ** 18 };
/** A route with this many packets, over this long, of which none was seen again, starts or ends at the host. */
const LOCAL = { packets: 200, seconds: 2 };
/** The older cooked header names no interface, so a bridge's sighting and its port's differ only in time. */
const SAME_PASSAGE_SECONDS = 2e-4;
const MOST_ENTRANCES = 4;
const IDLE_SECONDS = 600;
/** Name lookups and scans bring any number of routes, so those that stay short are forgotten after so many more. */
const WAYS_PER_SWEEP = 10_000;
/** Of the payload's hashes, the one that a tunnel's headers seldom push past the snap length. */
const HASH_DEPTH = 3;

interface Entry {
  way: Way;
  crossing: Crossing;
  seq: number;
  point: number;
  hopLimit: number;
  payloadBytes: number;
}

/** Follows datagrams and pings from one interface of the capturing host to another. */
export class Forwarding implements PacketSink {
  private readonly table = new RouteTable<Way>();
  private readonly flows = new WayFlows();
  private readonly allowance: Allowance;
  private readonly hashes = new Int32Array(FULL_DEPTH);
  private ways: Way[] = [];
  private entries = new Map<number, Entry>();
  private olderEntries = new Map<number, Entry>();
  private generationSeconds = NaN;
  private addedWays = 0;

  constructor(fileName: string) {
    this.allowance = new Allowance(fileName);
  }

  packet(packet: Packet): void {
    if (!packet.isTimed) return;
    const way = this.table.find(packet);
    if (way?.isLocal) return;
    const key = this.keyOf(packet);
    const entry = this.entries.get(key) ?? this.olderEntries.get(key);
    const isKnown =
      entry !== undefined && entry.crossing.window.has(entry.seq) && sharesAPort(entry.way.route, packet);
    if (!isKnown || !this.addSighting(entry, packet, key)) this.enter(packet, key, way);
  }

  /** The flows of the capture read as a pair where the host queues them, and as in `asSeen` elsewhere. */
  take(moment: Moment, resolutionSeconds: number, asSeen: ProbeFlow[]): ProbeFlow[] {
    const flows = this.flows.take(this.ways, moment, resolutionSeconds, asSeen);
    this.retain((way) => Math.abs(moment.seconds - way.lastSeconds) < IDLE_SECONDS);
    return flows;
  }

  /** Of the flows that are left out. */
  get warnings(): Warning[] {
    return [...this.flows.warnings.values()];
  }

  private keyOf(packet: Packet): number {
    const depth = Math.min(hashPayload(packet, this.hashes, 0), HASH_DEPTH);
    return ((depth > 0 ? this.hashes[depth - 1] : 0) ^ Math.imul(packet.ipId, 0x85ebca6b)) >> 1;
  }

  /** Returns whether it is the packet of `entry`, and not another that looks the same. */
  private addSighting(entry: Entry, packet: Packet, key: number): boolean {
    const { crossing, seq } = entry;
    const enteredSeconds = crossing.window.sentOf(seq);
    if (packet.point === entry.point) {
      if (Math.abs(packet.seconds - enteredSeconds) < SAME_PASSAGE_SECONDS) return true;
      crossing.alike++;
      return false;
    }
    if (packet.seconds < enteredSeconds) {
      // dumpcap writes each interface's packets in batches.
      crossing.withdraw(seq);
      const earlier = this.enter(packet, key, this.table.find(packet));
      earlier.crossing.pass(earlier.seq, enteredSeconds);
      return true;
    }
    if (isMergedSize(packet.payloadBytes, entry.payloadBytes)) crossing.merged++;
    // Two hosts' captures that were merged into one file, on clocks that put the later one first.
    if (packet.hopLimit > entry.hopLimit) crossing.alike++;
    crossing.pass(seq, packet.seconds);
    if (!entry.way.exit?.carries(packet, false)) entry.way.exit = new Route(packet);
    return true;
  }

  private enter(packet: Packet, key: number, known: Way | undefined): Entry {
    const { point, hopLimit, payloadBytes, seconds } = packet;
    const way = known ?? this.addWay(packet);
    const crossing = way.crossings.get(point) ?? new Crossing(packet, this.allowance);
    if (way.crossings.size < MOST_ENTRANCES) way.crossings.set(point, crossing);
    const entry = { way, crossing, seq: crossing.enter(packet), point, hopLimit, payloadBytes };
    [way.lastSeconds, way.isActive] = [seconds, true];
    if (
      !(Math.abs(seconds - this.generationSeconds) < GENERATION.seconds) ||
      this.entries.size >= GENERATION.packets
    ) {
      [this.olderEntries, this.entries, this.generationSeconds] = [
        this.entries,
        new Map<number, Entry>(),
        seconds,
      ];
    }
    this.entries.set(key, entry);
    const { window } = crossing;
    if (window.lastSeq >= LOCAL.packets && seconds - window.sentOf(window.firstSeq) > LOCAL.seconds) {
      way.isLocal = [...way.crossings.values()].every(({ forwarded }) => forwarded === 0);
    }
    return entry;
  }

  private sweep(): void {
    this.retain((way) => way.isActive || [...way.crossings.values()].some(({ isFollowed }) => isFollowed));
    for (const way of this.ways) way.isActive = false;
  }

  private retain(isKept: (way: Way) => boolean): void {
    const ended = new Set(this.ways.filter((way) => !isKept(way)));
    if (ended.size === 0) return;
    for (const { crossings } of ended) for (const crossing of crossings.values()) crossing.forget();
    this.ways = this.ways.filter((way) => !ended.has(way));
    this.table.retain((way) => !ended.has(way));
  }

  private addWay(packet: Packet): Way {
    if (++this.addedWays % WAYS_PER_SWEEP === 0) this.sweep();
    const way = {
      route: new Route(packet),
      isEchoReply: packet.isEchoReply,
      crossings: new Map(),
      lastSeconds: packet.seconds,
      isQueued: false,
      isActive: true,
      isMerged: false,
      isLocal: false,
    };
    this.allowance.checkRoutes(this.ways.push(way));
    return this.table.add(packet, way);
  }
}

/** NAT changes one end at most. */
const sharesAPort = (route: Route, packet: Packet): boolean =>
  route.protocol === packet.protocol &&
  (route.sourcePort === packet.sourcePort || route.destinationPort === packet.destinationPort);
