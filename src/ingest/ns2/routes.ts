import { UsageError } from '../../common/errors.js';
import { MAX_FLOWS } from '../limits.js';
import type { FlowSet } from '../text/flow-set.js';
import { TrackedFlow } from '../text/tracked-flow.js';
import type { Fields } from './fields.js';
import type { Layout } from './layouts.js';

const ROUTING = /^(rtProto|AODV|AOMDV|DSR|OLSR|TORA|IMEP|prune|graft)/;

/** The packets from one agent to another. */
export interface Route {
  number: number;
  /** The addresses and the packet type as the trace spells them. */
  source: string;
  destination: string;
  kind: string;
  /** NaN where the address does not tell the node's number: a hierarchical one, or one in a wireless line. */
  sourceNode: number;
  destinationNode: number;
  isWireless: boolean;
  /** Whether the caller asked for this flow by its agents, so that no other can be of interest. */
  isNamed: boolean;
  firstSeenSeconds: number;
  isSeenAtSource: boolean;
  isSeenAtDestination: boolean;
  /** Undefined if these packets are of no interest. */
  flow: TrackedFlow | undefined;
  /** Its addresses as a plain wired line has them, once such a line has been seen. */
  plainAddresses: DataView | undefined;
  nextWithSameHash: Route | undefined;
}

/** Tells flows apart by their two agents, because a script may give many flows the same number. */
export class Routes {
  readonly all: Route[] = [];
  private readonly byHash = new Map<number, Route>();
  private idOfNumberedFlow: string | undefined;

  constructor(
    private readonly flows: FlowSet,
    private readonly clock: { readonly nowSeconds: number },
    private readonly wantedId: string | undefined,
  ) {}

  of(fields: Fields, layout: Layout): Route {
    const hash = fields.hash(layout.destination, fields.hash(layout.source, 0));
    const first = this.byHash.get(hash);
    for (let route = first; route; route = route.nextWithSameHash) {
      if (fields.is(layout.source, route.source) && fields.is(layout.destination, route.destination))
        return route;
    }
    if (this.all.length === MAX_FLOWS) this.flows.fail(`more flows than the limit of ${MAX_FLOWS}`);
    const route = this.open(fields, layout, first);
    this.all.push(route);
    this.byHash.set(hash, route);
    return route;
  }

  private open(fields: Fields, layout: Layout, nextWithSameHash: Route | undefined): Route {
    const [source, destination, kind] = [layout.source, layout.destination, layout.kind].map((at) =>
      fields.text(at),
    );
    const [from, to] = [source, destination].map((address) => address.replace(/^[[{]/, '').replace(':', '.'));
    const isWireless = layout.level >= 0;
    const nodeOf = (address: string): number =>
      isWireless ? NaN : Number(/^(\d+)\.\d+$/.exec(address)?.[1]);
    // Broadcast and multicast addresses are negative.
    const isUnicastData = !ROUTING.test(kind) && /^\d[\d.]*-\d[\d.]*$/.test(`${from}-${to}`);
    const isNumbered =
      isUnicastData &&
      kind !== 'ack' &&
      layout.flowNumber >= 0 &&
      fields.text(layout.flowNumber) === this.wantedId;
    const id = isNumbered ? this.claimNumber(`${from}-${to}`) : `${from}-${to}`;
    const isWanted = isUnicastData && this.flows.wants(id);
    return {
      number: this.all.length,
      source,
      destination,
      kind,
      sourceNode: nodeOf(from),
      destinationNode: nodeOf(to),
      isWireless,
      isNamed: `${from}-${to}` === this.wantedId,
      firstSeenSeconds: fields.number(layout.time),
      isSeenAtSource: false,
      isSeenAtDestination: false,
      flow: isWanted ? new TrackedFlow(this.flows.open({ id, kind }), this.clock) : undefined,
      plainAddresses: undefined,
      nextWithSameHash,
    };
  }

  /** A flow may be asked for by the number that the script gave it, if no other has that number. */
  private claimNumber(id: string): string {
    if (this.idOfNumberedFlow) {
      throw new UsageError(
        `several flows have the number ${this.wantedId}; name one, such as ${this.idOfNumberedFlow} or ${id}`,
      );
    }
    this.idOfNumberedFlow = id;
    return this.wantedId!;
  }
}
