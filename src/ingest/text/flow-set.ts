import { flowOf, summarizeFlow, type FlowSummary, type ProbeFlow } from '../../probes/flow.js';
import { JUDGED_PROBES, mostProbeLike } from '../choose-flow.js';
import type { Trace } from '../format.js';
import { FREE_UNLISTED_LOSSES, MAX_FLOWS, MAX_PROBES, MAX_UNLISTED_LOSSES_PER_PROBE } from '../limits.js';
import { OpenFlow, type FlowDetails } from './open-flow.js';

const PROBES_BETWEEN_THINNINGS = 25_000;

/** The flows of one input, within the limits. */
export class FlowSet {
  private readonly flows: OpenFlow[] = [];
  private readonly timesUsed = new Map<string, number>();
  private readonly tallies = new Map<OpenFlow, FlowSummary>();
  private nextThinning = PROBES_BETWEEN_THINNINGS;
  private heldProbes = 0;
  private unlistedLosses = 0;

  constructor(
    readonly fail: (cause: string) => never,
    private readonly wantedId?: string,
  ) {}

  /** An id that is taken gets a number: `irtt`, `irtt-2`. */
  open(details: FlowDetails): OpenFlow {
    if (this.flows.length === MAX_FLOWS) this.fail(`more flows than the limit of ${MAX_FLOWS}`);
    const uses = (this.timesUsed.get(details.id) ?? 0) + 1;
    this.timesUsed.set(details.id, uses);
    const flow = new OpenFlow(
      { ...details, id: uses > 1 ? `${details.id}-${uses}` : details.id },
      this.countProbe,
    );
    this.flows.push(flow);
    return flow;
  }

  /** Whether the caller wants this flow, so that a reader can skip the work for the others. */
  wants(id: string): boolean {
    return this.wantedId === undefined || id === this.wantedId;
  }

  /** To be called before adding lost probes that only a gap in the numbers stands for. */
  admitUnlistedLosses(count: number): void {
    const listed = this.heldProbes - this.unlistedLosses;
    this.unlistedLosses += count;
    if (this.unlistedLosses > FREE_UNLISTED_LOSSES + MAX_UNLISTED_LOSSES_PER_PROBE * listed) {
      this.fail(`the sequence numbers skip ${this.unlistedLosses} probes, too many to be losses`);
    }
  }

  /** Of the flows long enough to judge, keeps the most probe-like, and from then on only counts the others. */
  thinOut(): void {
    if (this.heldProbes < this.nextThinning) return;
    const rivals = this.flows.filter((flow) => flow.count > 2 * JUDGED_PROBES && !this.tallies.has(flow));
    const views = rivals.map((flow) => flowOf(flow.view(), { kind: flow.kind, traits: flow.traits }));
    const best = rivals[views.indexOf(mostProbeLike(views)!)];
    for (const flow of [...this.tallies.keys(), ...rivals]) if (flow !== best) this.tally(flow, flow.drain());
    this.nextThinning = this.heldProbes + PROBES_BETWEEN_THINNINGS;
  }

  drain(): ProbeFlow[] {
    this.heldProbes = this.unlistedLosses = 0;
    return this.flows.map((flow) => flow.drain()).filter(this.isWorthReturning);
  }

  end(): Pick<Trace, 'flows' | 'countedFlows'> {
    for (const flow of this.tallies.keys()) this.tally(flow, flow.end());
    const kept = this.flows.filter((flow) => !this.tallies.has(flow));
    const flows = kept.map((flow) => flow.end()).filter(this.isWorthReturning);
    return this.tallies.size > 0 ? { flows, countedFlows: [...this.tallies.values()] } : { flows };
  }

  private tally(flow: OpenFlow, part: ProbeFlow | undefined): void {
    if (!part) return;
    const sum = summarizeFlow(part);
    for (const name of ['sent', 'received', 'lost', 'duplicates', 'inFlight'] as const) {
      sum[name] += this.tallies.get(flow)?.[name] ?? 0;
    }
    this.tallies.set(flow, sum);
    this.heldProbes -= part.probes.length;
  }

  private readonly isWorthReturning = (flow: ProbeFlow | undefined): flow is ProbeFlow =>
    flow !== undefined && this.wants(flow.id) && flow.probes.length + flow.inFlight + flow.duplicates > 0;

  private readonly countProbe = (): void => {
    if (++this.heldProbes > MAX_PROBES) this.fail(`more probes than the limit of ${MAX_PROBES}`);
  };
}
