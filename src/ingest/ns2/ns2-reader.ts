import type { ReadOptions, TraceFormat } from '../format.js';
import { MAX_FLOWS } from '../limits.js';
import { LineReader } from '../text/line-reader.js';
import { PENDING } from '../text/open-flow.js';
import { SimulatedFlow } from '../text/simulated-flow.js';
import { counted } from '../text/wording.js';
import { Fields } from './fields.js';
import { layoutOf, type Layout } from './layouts.js';
import { PacketTable } from './packet-table.js';

const [LF, ENQUEUE, DEQUEUE, HOP, SEND, RECEIVE, DROP, WIRELESS_DROP] = Buffer.from('\n+-hsrdD');
const ROUTING = /^(rtProto|AODV|AOMDV|DSR|OLSR|TORA|IMEP|prune|graft)/;
/** Events are logged in order, so a step back of more than this is the start of another run. */
const MAX_STEP_BACK_SECONDS = 1;

/** The packets between two agents. The three texts are as the trace spells them. */
interface Route {
  source: string;
  destination: string;
  kind: string;
  number: number;
  /** NaN for a hierarchical address, which does not tell the node's number. */
  sourceNode: number;
  destinationNode: number;
  /** Undefined if these packets are of no interest. */
  flow: SimulatedFlow | undefined;
  /** The next route with the same hash. */
  next: Route | undefined;
}

/** Reads all four of ns-2's line formats, since a scenario with wired and wireless nodes mixes them. */
class Ns2Reader extends LineReader {
  nowSeconds = 0;
  private readonly fields = new Fields();
  private readonly packets = new PacketTable();
  private readonly routes: Route[] = [];
  private readonly routesByHash = new Map<number, Route>();
  private highestUid = 0;

  constructor(
    protected readonly format: string,
    fileName: string,
    options: ReadOptions,
  ) {
    super(fileName, options);
  }

  protected override readLines(lines: Buffer): void {
    for (let at = 0; at < lines.length;) {
      this.lineNumber++;
      if (lines[at] === DEQUEUE) {
        // A third of all lines, and they change no packet's fate.
        while (lines[at++] !== LF);
        this.records++;
      } else {
        at = this.fields.scan(lines, at);
        if (this.fields.count > 0 && this.fields.length(0) === 1) this.readEvent(this.fields.firstByte(0));
      }
    }
  }

  protected readLine(line: string): void {
    this.readLines(Buffer.from(`${line}\n`));
  }

  /** A packet number that has lost a digit is far below those around it. */
  protected isWhole(line: string): boolean {
    this.fields.scan(Buffer.from(`${line}\n`), 0);
    const layout = layoutOf(this.fields);
    if (!layout) return false;
    if (this.fields.count > Math.max(layout.uid, layout.destination) + 1) return true;
    return layout.name === 'ns2' && 5 * (this.fields.number(layout.uid) + 10) > this.highestUid;
  }

  protected contents(): string {
    const kinds = [...new Set(this.routes.map(({ kind }) => kind))].slice(0, 5).join(', ');
    return `${counted(this.records, 'packet event')} of ns-2${kinds && ` (${kinds})`}, and no flow from one agent to another`;
  }

  protected override finish(): void {
    for (const { flow } of this.routes) flow?.dropOverdue();
  }

  private readEvent(event: number): void {
    const isSending = event === ENQUEUE || event === HOP || event === SEND;
    if (!isSending && event !== RECEIVE && event !== DROP && event !== WIRELESS_DROP) return;
    const { fields } = this;
    const layout = layoutOf(fields);
    if (!layout) return this.skipLine();
    const uid = fields.number(layout.uid);
    if (!PacketTable.isUid(uid)) return this.skipLine();
    this.records++;
    if (this.packets.has(uid)) this.follow(event, layout, uid);
    else if (isSending) this.start(layout, uid);
  }

  private start(layout: Layout, uid: number): void {
    const { fields } = this;
    if (layout.level >= 0 && !fields.is(layout.level, 'AGT')) return;
    const route = this.routeOf(layout);
    if (uid > this.highestUid) this.highestUid = uid;
    if (!route.flow) return this.packets.set(uid, route.number, 0);
    if (layout.fromNode >= 0 && route.sourceNode >= 0 && fields.number(layout.fromNode) !== route.sourceNode)
      return;
    const bytes = fields.number(layout.bytes);
    if (!(bytes >= 0)) return this.skipLine();
    if (this.readTime(layout)) this.packets.set(uid, route.number, route.flow.send(bytes));
  }

  private follow(event: number, layout: Layout, uid: number): void {
    const { fields } = this;
    const { flow, kind, destinationNode } = this.routes[this.packets.flowNumber(uid)];
    // Wireless routing packets all bear the number 0.
    if (!flow || (uid === 0 && !fields.is(layout.kind, kind)) || !this.readTime(layout)) return;
    const index = this.packets.index(uid);
    if (event === DROP || event === WIRELESS_DROP) {
      flow.probes.drop(index);
    } else if (layout.level >= 0) {
      if (event === RECEIVE && fields.is(layout.level, 'AGT')) flow.arrive(index);
    } else if (destinationNode >= 0) {
      if (event === RECEIVE && fields.number(layout.toNode) === destinationNode) flow.arrive(index);
    } else if (event === RECEIVE) {
      flow.arrive(index);
    } else {
      flow.probes.overwrite(index, PENDING);
    }
  }

  private readTime(layout: Layout): boolean {
    const seconds = this.fields.number(layout.time);
    if (!Number.isFinite(seconds)) {
      this.skipLine();
      return false;
    }
    if (seconds < this.nowSeconds - MAX_STEP_BACK_SECONDS) {
      this.fail(`time goes back from ${this.nowSeconds} to ${seconds}; give each run a file of its own`);
    }
    this.nowSeconds = seconds;
    return true;
  }

  private routeOf(layout: Layout): Route {
    const { fields } = this;
    const hash = fields.hash(layout.destination, fields.hash(layout.source, 0));
    const first = this.routesByHash.get(hash);
    for (let route = first; route; route = route.next) {
      if (fields.is(layout.source, route.source) && fields.is(layout.destination, route.destination))
        return route;
    }
    if (this.routes.length === MAX_FLOWS) this.fail(`more flows than the limit of ${MAX_FLOWS}`);
    const [source, destination, kind] = [layout.source, layout.destination, layout.kind].map((f) =>
      fields.text(f),
    );
    const [from, to] = [source, destination].map((text) => text.replace(/^[[{]/, '').replace(':', '.'));
    const id = `${from}-${to}`;
    const isWanted = this.flows.wants(id) && !ROUTING.test(kind) && !to.startsWith('-');
    const route: Route = {
      source,
      destination,
      kind,
      number: this.routes.length,
      sourceNode: nodeOf(from),
      destinationNode: nodeOf(to),
      flow: isWanted ? new SimulatedFlow(this.flows, id, kind, this) : undefined,
      next: first,
    };
    this.routes.push(route);
    this.routesByHash.set(hash, route);
    return route;
  }
}

const nodeOf = (address: string): number => Number(/^(\d+)\.\d+$/.exec(address)?.[1]);

function ns2Format(name: Layout['name'], sign: RegExp): TraceFormat {
  return {
    name,
    encoding: 'text',
    recognizes: (head) => sign.test(head.toString('latin1')),
    open: (fileName, options) => new Ns2Reader(name, fileName, options),
  };
}

export const ns2WiredFormat = ns2Format(
  'ns2',
  /^[ \t]*[-+rdh][ \t]+[\d.e-]+([ \t]+\d+){2}[ \t]+\S+[ \t]+\d+[ \t]+[-A-Z]{4}/m,
);
export const namFormat = ns2Format('ns2-nam', /^[ \t]*([VnlW] -t \* -|[-+rdh] -t [\d.e-]+ -s )/m);
export const oldWirelessFormat = ns2Format(
  'ns2-wireless',
  /^[ \t]*([srfD] +[\d.]+ +(_\d+_|\d+( \([^)\n]*\))?) +(AGT|RTR|MAC|IFQ) |M [\d.]+ \d+ \(|Sconfig )/m,
);
export const newWirelessFormat = ns2Format('ns2-wireless-new', /^[ \t]*[srfd] -t [\d.]+ -Hs /m);
