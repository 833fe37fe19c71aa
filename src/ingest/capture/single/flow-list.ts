import type { Warning } from '../../../common/warning.js';
import { inSendingOrder } from '../../../probes/batch.js';
import type { ProbeFlow } from '../../../probes/flow.js';
import { withCopiesExplained } from '../copies.js';
import { FlowIds } from '../flow-ids.js';
import type { Allowance } from '../limits.js';
import { unsplittableWarning } from '../offload.js';
import type { Route } from '../packet/route.js';
import type { Moment, ProbeStream } from './stream.js';

/** While the capture is still being written, a flow that is silent for this long has ended. */
const IDLE_SECONDS = 600;

/** A flow of a single capture, while it is being read. */
export interface Flow<Stream extends ProbeStream = ProbeStream> {
  readonly id: string;
  readonly kind: string;
  readonly ssrc: number;
  readonly route: Route;
  /** None for a flow that the user did not ask for. */
  readonly stream: Stream | undefined;
  lastSeconds: number;
  /** Its packets so far; of pings, the replies. */
  arrivals: number;
  /** The packet's `holesBefore` at that time. */
  holesBefore: number;
  /** RTP only: its last number on the wire, and when it began or last came back. */
  lastSeq: number;
  spellSeconds: number;
  hasEnded: boolean;
}

/** The flows of a single capture, in the order in which they were found. */
export class FlowList {
  /** Of the flows that are left out. */
  readonly warnings = new Map<string, Warning>();
  private flows: Flow[] = [];
  private readonly ids = new FlowIds();

  constructor(
    private readonly wantedId: string | undefined,
    private readonly allowance: Allowance,
  ) {}

  add<Stream extends ProbeStream>(
    kind: string,
    route: Route,
    ssrc: number,
    open: () => Stream,
  ): Flow<Stream> {
    this.allowance.checkFlows(this.flows.length + 1);
    const id = this.ids.claim(FlowIds.stem(kind, route, ssrc));
    const stream = (this.wantedId ?? id) === id ? open() : undefined;
    const flow = {
      id,
      kind,
      ssrc,
      route,
      stream,
      lastSeconds: NaN,
      arrivals: 0,
      holesBefore: 0,
      lastSeq: 0,
      spellSeconds: NaN,
      hasEnded: false,
    };
    this.flows.push(flow);
    return flow;
  }

  /** What is settled in each flow. The flows that have ended are marked so, and forgotten. */
  take(moment: Moment, resolutionSeconds: number, warningsAbout: (route: Route) => Warning[]): ProbeFlow[] {
    const taken: ProbeFlow[] = [];
    for (const flow of this.flows) {
      const { id, kind, route, ssrc, stream } = flow;
      flow.hasEnded = moment.isFinal || Math.abs(moment.seconds - flow.lastSeconds) > IDLE_SECONDS;
      if (flow.hasEnded) this.ids.release(FlowIds.stem(kind, route, ssrc));
      const part = stream?.take({ seconds: moment.seconds, isFinal: flow.hasEnded });
      if (stream?.isUncountable) this.warnings.set(id, unsplittableWarning(id));
      if (!part || stream?.isUncountable || part.probes.length + part.duplicates + part.inFlight === 0)
        continue;
      const traits = {
        ...part.traits,
        resolutionSeconds: Math.max(part.traits.resolutionSeconds, resolutionSeconds),
      };
      const probes = inSendingOrder(part.probes);
      const warnings = [...part.warnings, ...warningsAbout(route)];
      taken.push(
        withCopiesExplained({ ...part, id, kind, route: route.description, traits, probes, warnings }),
      );
    }
    this.flows = this.flows.filter((flow) => !flow.hasEnded);
    return taken;
  }

  get length(): number {
    return this.flows.length;
  }
}

/** Flows by some key that several may share. */
export class FlowIndex<Key, Stream extends ProbeStream = ProbeStream> {
  private readonly flows = new Map<Key, Flow<Stream>[]>();

  get isEmpty(): boolean {
    return this.flows.size === 0;
  }

  get(key: Key): readonly Flow<Stream>[] {
    return this.flows.get(key) ?? [];
  }

  add(key: Key, flow: Flow<Stream>): void {
    if (!this.flows.get(key)?.push(flow)) this.flows.set(key, [flow]);
  }

  forgetEnded(): void {
    for (const [key, flows] of this.flows) {
      const open = flows.filter((flow) => !flow.hasEnded);
      if (open.length > 0) this.flows.set(key, open);
      else this.flows.delete(key);
    }
  }
}
