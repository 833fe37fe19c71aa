import type { ProbeFlow } from '../../probes/flow.js';
import { MAX_FLOWS, MAX_PROBES } from '../limits.js';
import { OpenFlow, type FlowDetails } from './open-flow.js';

/** The flows of one input, within the limits. */
export class FlowSet {
  private readonly flows: OpenFlow[] = [];
  private heldProbes = 0;

  constructor(
    private readonly fail: (cause: string) => never,
    private readonly wantedId?: string,
  ) {}

  open(details: FlowDetails): OpenFlow {
    if (this.flows.length === MAX_FLOWS) this.fail(`more flows than the limit of ${MAX_FLOWS}`);
    const flow = new OpenFlow(details, this.countProbe);
    this.flows.push(flow);
    return flow;
  }

  /** Whether the caller wants this flow, so that a reader can skip the work for the others. */
  wants(id: string): boolean {
    return this.wantedId === undefined || id === this.wantedId;
  }

  drain(): ProbeFlow[] {
    this.heldProbes = 0;
    return this.flows.map((flow) => flow.drain()).filter(this.isWorthReturning);
  }

  end(): ProbeFlow[] {
    return this.flows.map((flow) => flow.end()).filter(this.isWorthReturning);
  }

  private readonly isWorthReturning = (flow: ProbeFlow | undefined): flow is ProbeFlow =>
    flow !== undefined && flow.probes.length + flow.inFlight + flow.duplicates > 0;

  private readonly countProbe = (): void => {
    if (++this.heldProbes > MAX_PROBES) this.fail(`more probes than the limit of ${MAX_PROBES}`);
  };
}
