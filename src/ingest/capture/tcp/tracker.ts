import { MAX_PROBES } from '../../limits.js';
import type { PacketSink } from '../capture.js';
import type { Packet } from '../packet/packet.js';
import { Route, RouteTable } from '../packet/route.js';
import { Connection, type End } from './connection.js';
import { ANY_TRANSFER, nameOfConnection, nameOfPath } from './flow-names.js';
import { Ledger } from './ledger.js';
import { Path } from './path.js';
import { Flag, Segment } from './segment.js';
import { Sender } from './sender.js';

/** Follows every TCP connection of one capture, and writes their data segments into one ledger. */
export class Tracker implements PacketSink {
  readonly ledger = new Ledger();
  /** By `Sender.index`. */
  readonly senders: Sender[] = [];
  readonly paths = new Map<string, Path>();
  originSeconds = 0;
  private readonly segment = new Segment();
  private readonly connections = new RouteTable<Connection>();
  private latest: Connection | undefined;

  /** `wantedId`: the one path or connection to follow. */
  constructor(private readonly wantedId: string = ANY_TRANSFER) {}

  packet(packet: Packet): void {
    const { segment } = this;
    if (!packet.isTimed || !segment.read(packet) || this.ledger.length >= MAX_PROBES) return;
    this.originSeconds = packet.originSeconds;
    let connection = this.latest;
    let isReversed = false;
    if (!connection?.route.carries(packet, false)) {
      isReversed = true;
      if (!connection?.route.carries(packet, true)) connection = this.connections.find(packet, true);
      if (!connection) {
        isReversed = false;
        connection =
          this.connections.find(packet) ?? this.connections.add(packet, new Connection(new Route(packet)));
      }
    }
    this.latest = connection;
    this.follow(connection, isReversed, segment);
  }

  /** Settles every connection. */
  closeAll(): void {
    this.connections.retain((connection) => {
      connection.close();
      return false;
    });
  }

  private follow(connection: Connection, isReversed: boolean, segment: Segment): void {
    const { flags } = segment;
    if (flags & Flag.reset) return;
    if (flags & Flag.syn && (isReversed ? connection.far : connection.near).isReopenedBy(segment))
      connection.close();
    const from = isReversed ? connection.far : connection.near;
    const to = isReversed ? connection.near : connection.far;
    connection.lastSeconds = segment.seconds;
    if (flags & Flag.syn) from.greet(segment);
    if (!to.sender) to.noteAnswer(segment);
    else if ((flags & (Flag.ack | Flag.syn)) === Flag.ack) to.sender.acknowledge(segment);
    if (segment.dataBytes > 0) {
      if (from.sender?.isFarFrom(segment.seq)) {
        from.sender.close(segment.seconds);
        from.sender = undefined;
      }
      if (from.sender === undefined) from.sender = this.openSender(connection.route, isReversed, from, to);
      from.sender?.send(segment);
    }
    if (flags & Flag.fin) from.hasFinished = true;
  }

  private openSender(route: Route, isReversed: boolean, from: End, to: End): Sender | null {
    let name = nameOfPath(route, isReversed);
    if (this.wantedId !== ANY_TRANSFER && this.wantedId !== name.id) {
      name = nameOfConnection(route, isReversed);
      if (this.wantedId !== name.id) return null;
    }
    const path = this.paths.get(name.id) ?? new Path(name.id, name.route);
    this.paths.set(name.id, path);
    const sender = new Sender(this.senders.length, path, this.segment.seq, this.ledger);
    this.senders.push(sender);
    from.brief(sender, to);
    return sender;
  }
}
