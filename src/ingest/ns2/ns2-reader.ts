import { LOST } from '../../probes/batch.js';
import type { ReadOptions } from '../format.js';
import { LineReader } from '../text/line-reader.js';
import { PENDING } from '../text/open-flow.js';
import type { TrackedFlow } from '../text/tracked-flow.js';
import { counted } from '../text/wording.js';
import { Fields } from './fields.js';
import { layoutOf, type Layout } from './layouts.js';
import { PacketTable } from './packet-table.js';
import { Routes, type Route } from './routes.js';

const LF = 0x0a;
const ENQUEUE = 0x2b; // +
const DEQUEUE = 0x2d; // -
const HOP = 0x68; // h
const SEND = 0x73; // s
const RECEIVE = 0x72; // r
const DROP = 0x64; // d
const OLD_WIRELESS_DROP = 0x44; // D

/** If a flow is not seen at its source for this long, the trace leaves that link out, and was not just trimmed. */
const SOURCE_WAIT_SECONDS = 1;
const LISTED_KINDS = 5;

/** Reads all four of ns-2's line formats, since a scenario with wired and wireless nodes mixes them. */
export class Ns2Reader extends LineReader {
  nowSeconds = 0;
  private readonly fields = new Fields();
  private readonly packets = new PacketTable();
  private readonly routes = new Routes(this.flows, this, this.options.flowId);
  private highestUid = 0;

  constructor(
    protected readonly format: string,
    fileName: string,
    options: ReadOptions,
  ) {
    super(fileName, options);
  }

  protected override readLines(lines: Buffer): void {
    const { fields } = this;
    for (let at = 0; at < lines.length;) {
      this.lineNumber++;
      if (lines[at] === DEQUEUE) {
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
    if (!/^\s*[-+hsrfdD]\b|^\s*[-+]/.test(line)) return true;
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
    const isSending = event === ENQUEUE || event === HOP || event === SEND;
    const isDrop = event === DROP || event === OLD_WIRELESS_DROP;
    if (!isSending && !isDrop && event !== RECEIVE) return;
    const { fields } = this;
    const layout = layoutOf(fields);
    const uid = layout ? fields.number(layout.uid) : NaN;
    if (!layout || !PacketTable.isUid(uid)) {
      // A wireless trace also logs frames with no IP header, such as ARP's.
      if (this.format === 'ns2' || this.format === 'ns2-nam') this.skipLine();
      return;
    }
    this.records++;
    if (!this.packets.has(uid)) return isSending ? this.start(layout, uid) : undefined;

    const route = this.routes.all[this.packets.flowNumber(uid)];
    // Wireless routing packets all bear the number 0.
    if (!route.flow || (uid === 0 && !fields.is(layout.kind, route.kind)) || !this.readTime(layout)) return;
    const index = this.packets.index(uid);
    if (layout.level >= 0)
      this.followWireless(
        route,
        route.flow,
        index,
        isDrop,
        event === RECEIVE && fields.is(layout.level, 'AGT'),
      );
    else
      this.followWired(
        route,
        route.flow,
        index,
        isDrop,
        event === RECEIVE ? fields.number(layout.toNode) : undefined,
      );
  }

  private start(layout: Layout, uid: number): void {
    const { fields } = this;
    if (layout.level >= 0 && !fields.is(layout.level, 'AGT')) return;
    const route = this.routes.of(fields, layout);
    if (uid > this.highestUid) this.highestUid = uid;
    if (!route.flow) return this.packets.set(uid, route.number, 0);
    const bytes = fields.number(layout.bytes);
    if (!(bytes >= 0)) return this.skipLine();
    if (!this.readTime(layout)) return;

    if (!(route.sourceNode >= 0) || fields.number(layout.fromNode) === route.sourceNode)
      route.isSeenAtSource = true;
    else if (route.isSeenAtSource || this.nowSeconds < route.firstSeenSeconds + SOURCE_WAIT_SECONDS) return;
    this.packets.set(uid, route.number, route.flow.send(bytes));
  }

  /** Until a packet is seen at the destination, which may not be traced, each has arrived unless it moves on. */
  private followWired(
    route: Route,
    flow: TrackedFlow,
    index: number,
    isDrop: boolean,
    atNode: number | undefined,
  ): void {
    if (atNode === route.destinationNode) {
      if (!route.isSeenAtDestination) flow.forgetArrivals();
      route.isSeenAtDestination = true;
      flow.arrive(index);
    } else if (route.isSeenAtDestination) {
      if (isDrop) flow.probes.drop(index);
    } else {
      flow.probes.overwrite(index, isDrop ? LOST : PENDING);
      if (atNode !== undefined) flow.arrive(index);
    }
  }

  private followWireless(
    route: Route,
    flow: TrackedFlow,
    index: number,
    isDrop: boolean,
    isDelivery: boolean,
  ): void {
    // A packet from a wired node has so far arrived only at the base station.
    if (!route.isWireless) flow.probes.overwrite(index, PENDING);
    if (isDrop) flow.probes.drop(index);
    else if (isDelivery) flow.arrive(index);
  }

  private readTime(layout: Layout): boolean {
    const seconds = this.fields.number(layout.time);
    if (Number.isFinite(seconds)) this.nowSeconds = this.inOrder(this.nowSeconds, seconds);
    else this.skipLine();
    return Number.isFinite(seconds);
  }
}
