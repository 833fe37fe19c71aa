import { UsageError } from '../../common/errors.js';
import { timeText } from '../../probes/table-text.js';
import { EventQueue } from '../engine/event-queue.js';
import { PROBE_FLOW, type FlowLabel, type Passage } from '../passage.js';
import type { Scenario } from '../scenario.js';
import type { Simulation } from '../simulation.js';

/** A piece of the trace covers the time in which the fastest link can send this much. */
const PIECE_BITS = 4e6;
const PACKET_TYPES = {
  poisson: 'exp',
  periodic: 'cbr',
  cbr: 'cbr',
  'on-off': 'pareto',
  tcp: 'tcp',
  transfers: 'tcp',
};

/** Logs every packet at every link, as ns-2's `trace-all` does. Link i leads from node i − 1 to node i. */
class Ns2Log {
  /** When the last probe so far leaves the trace. */
  endSeconds = 0;
  private text = '';
  private nextUid = 0;
  private readonly probeUids = new Map<number, number>();
  /** Lines that are still to come. In the simulation's own queue, they could change the order of ties. */
  private readonly later = new EventQueue();

  constructor(private readonly scenario: Scenario) {}

  add(hop: number, flow: FlowLabel, seq: number, passage: Passage): void {
    const { bytes, fate, offeredSeconds, waitSeconds, arrivalSeconds } = passage;
    const packet = `${flow.id} ${this.route(hop, flow)} ${seq} ${this.uidOf(hop, flow, seq, fate)}`;
    const fields = `${hop} ${hop + 1} ${this.typeOf(flow)} ${bytes} ------- ${packet}`;
    const logAt = (seconds: number, event: string): void =>
      this.later.at(seconds, () => (this.text += `${event} ${timeText(0, seconds)} ${fields}\n`));

    this.later.runUntil(offeredSeconds);
    logAt(offeredSeconds, '+');
    this.later.runUntil(offeredSeconds);
    if (fate === 'dropped') {
      logAt(offeredSeconds, 'd');
    } else {
      logAt(offeredSeconds + waitSeconds, '-');
      logAt(arrivalSeconds, fate === 'lost' ? 'd' : 'r');
    }
    if (flow === PROBE_FLOW)
      this.endSeconds = Math.max(this.endSeconds, fate === 'dropped' ? offeredSeconds : arrivalSeconds);
  }

  /** The lines up to that time which have not been taken yet. */
  take(untilSeconds: number): string {
    this.later.runUntil(untilSeconds);
    const { text } = this;
    this.text = '';
    return text;
  }

  private typeOf({ kind }: FlowLabel): string {
    return PACKET_TYPES[kind === 'probe' ? (this.scenario.probes.timing ?? 'poisson') : kind];
  }

  private route(hop: number, flow: FlowLabel): string {
    const [from, to] = flow === PROBE_FLOW ? [0, this.scenario.links.length] : [hop, hop + 1];
    const port = flow.id - PROBE_FLOW.id;
    return `${from}.${port} ${to}.${port}`;
  }

  /** A probe keeps its number from link to link. */
  private uidOf(hop: number, flow: FlowLabel, seq: number, fate: Passage['fate']): number {
    if (flow !== PROBE_FLOW) return this.nextUid++;
    const uid = this.probeUids.get(seq) ?? this.nextUid++;
    if (fate === 'delivered' && hop + 1 < this.scenario.links.length) this.probeUids.set(seq, uid);
    else this.probeUids.delete(seq);
    return uid;
  }
}

function* logPieces(simulation: Simulation): Generator<string> {
  const { scenario, events, links, probes } = simulation;
  const log = new Ns2Log(scenario);
  links.forEach((link, hop) => (link.onPassage = (flow, seq, passage) => log.add(hop, flow, seq, passage)));
  const stepSeconds = PIECE_BITS / Math.max(...scenario.links.map(({ capacityBps }) => capacityBps));
  while (!probes.isFinished) {
    simulation.advanceTo(events.nowSeconds + stepSeconds);
    yield log.take(events.nowSeconds);
  }
  // The last probe's fate is known before it arrives, and the cross traffic goes on until it does.
  events.runUntil(log.endSeconds);
  yield log.take(log.endSeconds);
}

/** Runs the simulation, and yields an ns-2 trace of its probes and cross traffic in pieces. */
export function ns2Pieces(simulation: Simulation): Generator<string> {
  if (Object.values(simulation.scenario.clock ?? {}).some(Boolean))
    throw new UsageError('an ns-2 trace has one perfect clock; for clock faults use --format table or pcap');
  return logPieces(simulation);
}
