import { UsageError } from '../../common/errors.js';
import { timeText } from '../../probes/table-text.js';
import { EventQueue } from '../engine/event-queue.js';
import { PROBE_FLOW_ID, type Flow, type Passage } from '../links/passage.js';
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
  /** What follows the time on each line, for the packets whose fate is still open. */
  private readonly fieldsOf = new Map<Passage, string>();

  constructor(
    private readonly scenario: Scenario,
    private readonly events: EventQueue,
  ) {}

  onOffer(hop: number, flow: Flow, seq: number, passage: Passage): void {
    const packet = `${flow.id} ${this.route(hop, flow)} ${seq} ${this.uidOf(flow, seq)}`;
    const fields = `${hop} ${hop + 1} ${this.typeOf(flow)} ${passage.bytes} ------- ${packet}`;
    this.fieldsOf.set(passage, fields);
    this.later.runUntil(passage.offeredSeconds);
    this.logAt(passage.offeredSeconds, '+', fields);
    this.later.runUntil(passage.offeredSeconds);
  }

  onFate(hop: number, flow: Flow, seq: number, passage: Passage): void {
    const { fate, offeredSeconds, waitSeconds, arrivalSeconds } = passage;
    const fields = this.fieldsOf.get(passage) as string;
    this.fieldsOf.delete(passage);
    const goneSeconds = fate === 'dropped' ? this.events.nowSeconds : arrivalSeconds;
    // A slotted link serves in no time, and rounding must not put a packet's start after its end.
    if (fate !== 'dropped') this.logAt(Math.min(offeredSeconds + waitSeconds, goneSeconds), '-', fields);
    this.logAt(goneSeconds, fate === 'delivered' ? 'r' : 'd', fields);
    if (flow.kind !== 'probe') return;
    this.endSeconds = Math.max(this.endSeconds, goneSeconds);
    if (fate !== 'delivered' || hop + 1 === this.scenario.links.length) this.probeUids.delete(seq);
  }

  /** The lines up to that time which have not been taken yet. */
  take(untilSeconds: number): string {
    this.later.runUntil(untilSeconds);
    const { text } = this;
    this.text = '';
    return text;
  }

  private logAt(seconds: number, event: string, fields: string): void {
    this.later.at(seconds, () => (this.text += `${event} ${timeText(0, seconds)} ${fields}\n`));
  }

  private typeOf({ kind }: Flow): string {
    return PACKET_TYPES[kind === 'probe' ? (this.scenario.probes.timing ?? 'poisson') : kind];
  }

  private route(hop: number, flow: Flow): string {
    const [from, to] = flow.kind === 'probe' ? [0, this.scenario.links.length] : [hop, hop + 1];
    const port = flow.id - PROBE_FLOW_ID;
    return `${from}.${port} ${to}.${port}`;
  }

  /** A probe keeps its number from link to link. */
  private uidOf(flow: Flow, seq: number): number {
    if (flow.kind !== 'probe') return this.nextUid++;
    const uid = this.probeUids.get(seq) ?? this.nextUid++;
    this.probeUids.set(seq, uid);
    return uid;
  }
}

function* logPieces(simulation: Simulation): Generator<string> {
  const { scenario, events, links, probes } = simulation;
  const log = new Ns2Log(scenario, events);
  links.forEach((link, hop) => {
    link.observer = { onOffer: log.onOffer.bind(log, hop), onFate: log.onFate.bind(log, hop) };
  });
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
