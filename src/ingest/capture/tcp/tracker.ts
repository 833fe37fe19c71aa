import type { Warning } from '../../../common/warning.js';
import { ANY_TRANSFER } from '../../../probes/transfer.js';
import { MAX_PROBES } from '../../limits.js';
import type { PacketSink } from '../capture.js';
import type { Packet } from '../packet/packet.js';
import { Route, RouteTable } from '../packet/route.js';
import { Connection, type End } from './connection.js';
import { nameOfConnection, nameOfPath } from './flow-names.js';
import { Ledger } from './ledger.js';
import { Path, Stream } from './path.js';
import { Flag, Segment } from './segment.js';
import { Sender } from './sender/sender.js';

/** Each takes about 2 kB while it is open. */
const MAX_OPEN_CONNECTIONS = 250_000;
/** Each takes about 300 bytes, and a path as much again, until its segments are handed over. */
const MAX_STREAMS = 2_000_000;
const LEAST_OPENED_PER_SWEEP = 4096;
/** While the capture is still being written, a path that is silent for this long has ended. */
const PATH_IDLE_SECONDS = 600;

/** One way of a connection. `isFirst`: the way that its first packet went, from its `near` end. */
interface Direction {
  route: Route;
  connection: Connection;
  isFirst: boolean;
}

/** Follows every TCP connection of one capture, and writes their data segments into one ledger. */
export class Tracker implements PacketSink {
  readonly ledger = new Ledger();
  /** By `Stream.index`, in the order of their first data. */
  readonly streams = new Map<number, Stream>();
  originSeconds = 0;
  /** By id. */
  readonly paths = new Map<string, Path>();
  private readonly segment = new Segment();
  private readonly directions = new RouteTable<Direction>();
  private openConnections = 0;
  private openedUntilSweep = LEAST_OPENED_PER_SWEEP;
  private nextStream = 0;
  private hasOverflowed = false;
  private holesBefore = 0;

  /** `wantedId`: the one path or connection to follow; with `keepsOthers`, the connection to keep apart from its path. */
  constructor(
    readonly fileName: string,
    readonly wantedId: string = ANY_TRANSFER,
    private readonly keepsOthers = false,
  ) {}

  packet(packet: Packet): void {
    const { segment } = this;
    if (!packet.isTimed || !segment.read(packet)) return;
    this.originSeconds = packet.originSeconds;
    // A missing file of a rotated capture hides what became of all that was outstanding.
    if (packet.holesBefore !== this.holesBefore) this.closeEnded(Infinity);
    this.holesBefore = packet.holesBefore;
    const direction = this.directions.find(packet) ?? this.openDirection(packet);
    if (direction) this.follow(direction, segment);
  }

  /** Settles and forgets the connections that are over by then; at `Infinity`, all. */
  closeEnded(seconds: number): void {
    this.directions.retain(({ connection, isFirst }) => {
      if (!connection.isOverAt(seconds)) return true;
      if (isFirst) {
        connection.close();
        this.openConnections--;
      }
      return false;
    });
    this.openedUntilSweep = Math.max(this.openConnections / 2, LEAST_OPENED_PER_SWEEP);
  }

  /** For input that stays open: forgets the streams and paths that have ended and have no rows left. */
  forgetHandedOver(seconds: number): void {
    const inUse = new Set<Path>();
    for (const stream of this.streams.values()) {
      if (stream.isClosed && stream.lastRow < this.ledger.firstRow) this.streams.delete(stream.index);
      else inUse.add(stream.path);
    }
    for (const path of this.paths.values()) {
      const isSilent = Math.abs(seconds - path.lastSeconds) > PATH_IDLE_SECONDS;
      if (!inUse.has(path) && (isSilent || !path.isTransfer)) this.paths.delete(path.id);
    }
  }

  /** The limits are not refusals, since the same capture may hold probes that are well within theirs. */
  get warnings(): Warning[] {
    if (!this.hasOverflowed && !this.ledger.hasOverflowed) return [];
    const [open, streams, rows] = [MAX_OPEN_CONNECTIONS, MAX_STREAMS, MAX_PROBES].map((most) =>
      most.toLocaleString('en-US'),
    );
    const message =
      `${this.fileName} holds more TCP than is read (${open} open connections, ${streams} in all, ${rows} segments), ` +
      'and the rest is left out. Narrow it with --flow or a tcpdump filter.';
    return [{ code: 'tcp-left-out', message }];
  }

  private openDirection(packet: Packet): Direction | undefined {
    const opposite = this.directions.find(packet, true);
    if (!opposite) {
      if (--this.openedUntilSweep <= 0) this.closeEnded(packet.seconds);
      if (this.openConnections >= MAX_OPEN_CONNECTIONS) return void (this.hasOverflowed = true);
      this.openConnections++;
    }
    const connection = opposite?.connection ?? new Connection();
    return this.directions.add(packet, { route: new Route(packet), connection, isFirst: !opposite });
  }

  private follow({ route, connection, isFirst }: Direction, segment: Segment): void {
    const { flags } = segment;
    connection.lastSeconds = segment.seconds;
    if (flags & Flag.reset) return void (connection.wasReset = true);
    if (flags & Flag.syn && (isFirst ? connection.near : connection.far).isReopenedBy(segment))
      connection.reopen();
    const from = isFirst ? connection.near : connection.far;
    const to = isFirst ? connection.far : connection.near;
    if (flags & Flag.syn) from.greet(segment);
    if (flags & Flag.fin) from.hasFinished = true;
    if (!to.sender) to.noteAnswer(segment);
    else if ((flags & (Flag.ack | Flag.syn)) === Flag.ack) to.sender.acknowledge(segment);
    if (segment.dataBytes === 0 || from.sender?.isStray(segment)) return;
    // The capture has a long break, or has missed the handshake of another connection on these ports.
    if (from.sender?.isFarFrom(segment.seq)) {
      from.sender.close();
      from.sender = from.greeting = undefined;
    }
    if (from.sender === undefined) from.sender = this.openSender(route, from, to);
    from.sender?.send(segment);
  }

  private openSender(route: Route, from: End, to: End): Sender | null {
    let name = nameOfPath(route);
    if (this.wantedId !== ANY_TRANSFER && this.wantedId !== name.id) {
      const own = nameOfConnection(route);
      if (this.wantedId === own.id) name = own;
      else if (!this.keepsOthers) return null;
    }
    if (this.streams.size >= MAX_STREAMS) {
      this.hasOverflowed = true;
      return null;
    }
    const path = this.paths.get(name.id) ?? new Path(name.id, name.route);
    this.paths.set(name.id, path);
    path.tally.connections++;
    const stream = new Stream(this.nextStream, path, route, this.segment);
    this.nextStream = (this.nextStream + 1) | 0;
    this.streams.set(stream.index, stream);
    stream.initialSeq = from.greeting?.seq;
    const sender = new Sender(stream, this.ledger);
    from.brief(sender, to);
    return sender;
  }
}
