import { Random } from '../numerics/random.js';
import { concatBatches, isLost, type ProbeBatch } from '../probes/batch.js';
import { BottleneckMeter } from './bottleneck-meter.js';
import { EventQueue } from './engine/event-queue.js';
import { createLink } from './links/create-link.js';
import type { Link } from './links/link.js';
import { PROBE_FLOW_ID } from './links/passage.js';
import { ProbeStream } from './probe-stream.js';
import { receiverClock } from './receiver-clock.js';
import { bottleneckIndex, DEFAULT_PROBE_START_SECONDS, linkIndexOf, type Scenario } from './scenario.js';
import { addCrossTraffic } from './sources/cross-traffic.js';
import { truthOf, type Truth } from './truth.js';

const PROBES_PER_BATCH = 4096;
// Each part has a random stream of its own, so that adding a source or a clock fault leaves the others as they were.
const STREAMS = { probes: 0, clock: 1, firstLink: 1000, firstSource: 2000 };

/** One run of a scenario. The same seed gives the same probes, in whatever steps the run is advanced. */
export class Simulation {
  readonly events = new EventQueue();
  readonly links: Link[];
  readonly probes: ProbeStream;
  private readonly meter: BottleneckMeter;
  private readonly clock: ((seconds: number) => number) | undefined;

  constructor(
    readonly scenario: Scenario,
    private readonly seed: number,
  ) {
    const { events } = this;
    const stream = (number: number): Random => new Random(seed, number);
    const startSeconds = scenario.probes.startSeconds ?? DEFAULT_PROBE_START_SECONDS;

    this.links = scenario.links.map((spec, index) =>
      createLink(spec, events, stream(STREAMS.firstLink + index)),
    );
    this.meter = new BottleneckMeter(this.links[bottleneckIndex(scenario)]);
    this.probes = new ProbeStream(scenario.probes, this.links, this.meter, events, stream(STREAMS.probes));
    this.clock = scenario.clock && receiverClock(scenario.clock, startSeconds, stream(STREAMS.clock));
    scenario.cross.forEach((spec, index) =>
      addCrossTraffic(spec, {
        events,
        link: this.links[linkIndexOf(scenario, spec)],
        flow: { id: PROBE_FLOW_ID + 1 + index, kind: spec.kind },
        random: stream(STREAMS.firstSource + index),
      }),
    );
  }

  /**
   * Runs to that simulated time, or until the last probe's fate is known, and returns the probes that have been
   * settled since the last call. For a run without end, make `probes.count` Infinity.
   */
  advanceTo(seconds: number): ProbeBatch {
    if (!this.probes.isFinished) this.events.runUntil(seconds);
    const { clock } = this;
    const batch = this.probes.take();
    if (clock)
      batch.receivedSeconds = batch.receivedSeconds.map((arrival) =>
        isLost(arrival) ? arrival : clock(arrival),
      );
    return batch;
  }

  /** The rest of the run, a step at a time. A batch may be empty. */
  *batches(stepSeconds = PROBES_PER_BATCH / this.scenario.probes.perSecond): Generator<ProbeBatch> {
    while (!this.probes.isFinished) yield this.advanceTo(this.events.nowSeconds + stepSeconds);
  }

  /** Of the run so far. */
  truth(): Truth {
    return truthOf(this.scenario, this.seed, this.probes, this.meter);
  }
}

/** A whole run, in memory. */
export function simulate(scenario: Scenario, seed: number): { probes: ProbeBatch; truth: Truth } {
  const simulation = new Simulation(scenario, seed);
  const probes = concatBatches([...simulation.batches()]);
  return { probes, truth: simulation.truth() };
}
