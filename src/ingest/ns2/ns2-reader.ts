import type { ReadOptions } from '../format.js';
import { SimulationReader } from '../text/simulation-reader.js';
import { PENDING } from '../text/open-flow.js';
import { counted } from '../text/wording.js';
import { Fields } from './fields.js';
import { isPlainWired, layoutOf, type Layout } from './layouts.js';
import { PacketTable } from './packet-table.js';
import { PlainLines } from './plain-lines.js';
import { Routes, type Route } from './routes.js';

const LF = 0x0a;
const DEQUEUE = 0x2d;

type Action = 'send' | 'receive' | 'drop';
const EVENTS: Record<string, Action> = {
  '+': 'send',
  h: 'send',
  s: 'send',
  r: 'receive',
  d: 'drop',
  D: 'drop',
};
/** By the byte that starts the line. */
const ACTIONS = Array.from(
  { length: 256 },
  (_, byte): Action | undefined => EVENTS[String.fromCharCode(byte)],
);

/** If a flow is not seen at its source for this long, the trace leaves that link out, and was not just trimmed. */
const SOURCE_WAIT_SECONDS = 1;
const LISTED_KINDS = 5;

/** Reads all four of ns-2's line formats, since a scenario with wired and wireless nodes mixes them. */
export class Ns2Reader extends SimulationReader {
  private readonly fields = new Fields();
  private readonly packets = new PacketTable();
  private readonly routes = new Routes(this.flows, this, this.options.flowId);
  private readonly plain = new PlainLines();
  /** A cache: a route that is not here, or has lost its place to another, is found from the fields. */
  private readonly routesByKey = new Array<Route | undefined>(PlainLines.KEYS).fill(undefined);
  private hasPlainLines = false;
  private highestUid = 0;

  constructor(
    protected readonly format: string,
    fileName: string,
    options: ReadOptions,
  ) {
    super(fileName, options);
  }

  protected override readLines(lines: Buffer): void {
    const { fields, plain } = this;
    plain.open(lines);
    for (let at = 0; at < lines.length;) {
      if (this.hasPlainLines) {
        at = plain.advance(at);
        this.lineNumber += plain.skipped;
        this.records += plain.skipped;
      }
      this.lineNumber++;
      if (plain.end >= 0 && this.readPlainLine(lines[at], at)) {
        at = plain.end + 1;
      } else if (lines[at] === DEQUEUE) {
        // A third of all lines, and they change no packet's fate.
        while (lines[at++] !== LF);
        this.records++;
      } else {
        at = fields.scan(lines, at);
        if (fields.count > 0 && fields.length(0) === 1) this.readEvent(fields.firstByte(0));
      }
    }
  }

  protected readLine(line: string): void {
    this.readLines(Buffer.from(`${line}\n`));
  }

  protected isWhole(line: string): boolean {
    const { fields } = this;
    if (!/^\s*[-+hsrfdD](\s|$)/.test(line)) return true;
    fields.scan(Buffer.from(`${line}\n`), 0);
    const layout = layoutOf(fields);
    if (!layout) return false;
    if (fields.count > Math.max(layout.uid, layout.destination) + 1) return true;
    // A packet number that has lost a digit is far below those around it.
    return layout.uid > layout.destination && 5 * (fields.number(layout.uid) + 1) > this.highestUid;
  }

  protected contents(): string {
    const kinds = [...new Set(this.routes.all.map(({ kind }) => kind.slice(0, 20)))]
      .slice(0, LISTED_KINDS)
      .join(', ');
    return `${counted(this.records, 'packet event')} of ns-2${kinds && ` (${kinds})`}, and no flow from one agent to another`;
  }

  protected override finish(): void {
    for (const { flow, destinationNode, isSeenAtSource, isSeenAtDestination } of this.routes.all) {
      flow?.dropOverdue();
      if (destinationNode >= 0 && !(isSeenAtSource && isSeenAtDestination)) {
        const message =
          'The trace does not show this flow at both its ends; the result is for the links that it does show.';
        flow?.probes.warnings.push({ code: 'partial-path', message });
      }
    }
  }

  private readEvent(event: number): void {
    const action = ACTIONS[event];
    if (!action) return;
    const { fields } = this;
    const layout = layoutOf(fields);
    const uid = layout ? fields.number(layout.uid) : NaN;
    if (!layout || !PacketTable.isUid(uid)) {
      // A wireless trace also logs frames with no IP header, such as ARP's.
      const isWireless = fields.after('-Nl') > 0 || fields.text(2).startsWith('_');
      return isWireless ? undefined : this.skipLine();
    }
    if (!this.advanceTo(fields.number(layout.time))) return;
    this.records++;
    if (this.packets.has(uid)) this.follow(action, layout, uid);
    else if (action === 'send') this.start(layout, uid);
  }

  private start(layout: Layout, uid: number): void {
    const { fields } = this;
    if (layout.level >= 0 && !fields.is(layout.level, 'AGT')) return;
    const route = this.routes.of(fields, layout);
    if (route.sourceNode >= 0 && isPlainWired(fields, layout)) this.notePlain(route);
    this.send(route, uid, fields.number(layout.fromNode), fields.number(layout.bytes));
  }

  /** From now on this route's lines can take the short way. */
  private notePlain(route: Route): void {
    route.plainAddresses ??= PlainLines.addressesOf(route.source, route.destination);
    if (route.isNamed) this.plain.skipAllBut(route.plainAddresses);
    if (this.plain.end >= 0 && this.plain.readTail()) this.routesByKey[this.plain.addressKey] = route;
    this.hasPlainLines = true;
  }

  /** Returns false if the line has to be cut into fields after all. */
  private readPlainLine(event: number, at: number): boolean {
    const { plain, packets } = this;
    if (!plain.readTail() || plain.uid === 0) return false;
    const { uid } = plain;
    const isKnown = packets.has(uid);
    const route = isKnown ? this.routes.all[packets.flowNumber(uid)] : this.routesByKey[plain.addressKey];
    if (!route?.plainAddresses || !plain.hasAddresses(route.plainAddresses) || !plain.readHead(at))
      return false;
    this.advanceTo(plain.seconds);
    this.records++;
    const action = ACTIONS[event]!;
    if (isKnown) this.followOnWire(route, action, packets.index(uid), plain.toNode);
    else if (action === 'send') this.send(route, uid, plain.fromNode, plain.bytes);
    return true;
  }

  private send(route: Route, uid: number, fromNode: number, bytes: number): void {
    if (uid > this.highestUid) this.highestUid = uid;
    if (!route.flow) return this.packets.set(uid, route.number, 0);
    if (!(bytes >= 0)) return this.skipLine();

    const isAtSource = Number.isNaN(route.sourceNode) || fromNode === route.sourceNode;
    const isSourceUntraced =
      !route.isSeenAtSource && this.nowSeconds > route.firstSeenSeconds + SOURCE_WAIT_SECONDS;
    if (isAtSource) route.isSeenAtSource = true;
    if (isAtSource || isSourceUntraced) this.packets.set(uid, route.number, route.flow.send(bytes));
  }

  private follow(action: Action, layout: Layout, uid: number): void {
    const { fields } = this;
    const route = this.routes.all[this.packets.flowNumber(uid)];
    const { flow } = route;
    // Wireless routing packets all bear the number 0.
    if (!flow || (uid === 0 && !fields.is(layout.kind, route.kind))) return;
    const index = this.packets.index(uid);
    if (layout.level < 0) return this.followOnWire(route, action, index, fields.number(layout.toNode));

    // A packet from a wired node has so far arrived only at the base station.
    if (!route.isWireless) flow.probes.overwrite(index, PENDING);
    if (action === 'receive' && fields.is(layout.level, 'AGT')) flow.arrive(index);
    if (action === 'drop') flow.probes.drop(index);
  }

  private followOnWire(route: Route, action: Action, index: number, toNode: number): void {
    const { flow } = route;
    if (!flow) return;
    if (action === 'receive' && toNode === route.destinationNode) {
      if (!route.isSeenAtDestination) flow.forgetArrivals();
      route.isSeenAtDestination = true;
      flow.arrive(index);
    } else if (!route.isSeenAtDestination) {
      // The destination may be untraced, or its node unknown: then a packet has arrived unless it moves on.
      flow.probes.overwrite(index, PENDING);
      if (action === 'receive') flow.arrive(index);
    }
    if (action === 'drop') flow.probes.drop(index);
  }
}
