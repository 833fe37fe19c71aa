import type { Random } from '../numerics/random.js';
import { allocateBatch, LOST, type ProbeBatch } from '../probes/batch.js';
import type { BottleneckMeter } from './bottleneck-meter.js';
import { DelayLine } from './engine/delay-line.js';
import { Timer, type EventQueue } from './engine/event-queue.js';
import { Exponentials } from './engine/exponentials.js';
import { NumberQueue } from './engine/number-queue.js';
import type { Link } from './links/link.js';
import { PROBE_FLOW_ID, type Flow, type Passage } from './links/passage.js';
import { DEFAULT_PROBE_START_SECONDS, type ProbeSpec } from './scenario.js';

const UNDER_WAY = -1;

/** Sends the probes along the links, and keeps each until its fate is known and it has been taken. */
export class ProbeStream {
  sent = 0;
  lost = 0;
  firstSentSeconds = NaN;
  lastSentSeconds = NaN;
  private taken = 0;
  private settled = 0;
  private readonly sentSeconds = new NumberQueue();
  private readonly arrivalSeconds = new NumberQueue();
  /** Wire i leads from link i to link i + 1. */
  private readonly wires: DelayLine[];
  /** The probes, as each link knows them. */
  private readonly flows: Flow[];
  private readonly gaps: Exponentials | undefined;
  private readonly timer = new Timer(() => this.sendProbe());

  constructor(
    private readonly spec: ProbeSpec,
    private readonly links: Link[],
    private readonly meter: BottleneckMeter,
    private readonly events: EventQueue,
    random: Random,
  ) {
    this.gaps = spec.timing === 'periodic' ? undefined : new Exponentials(random);
    this.flows = links.map((_, hop) => ({
      id: PROBE_FLOW_ID,
      kind: 'probe',
      onFate: (seq, passage) => this.onFate(seq, hop, passage),
    }));
    this.wires = links.slice(1).map((_, hop) => new DelayLine(events, (seq) => this.forward(seq, hop + 1)));
    events.set(this.timer, (spec.startSeconds ?? DEFAULT_PROBE_START_SECONDS) + this.gapSeconds());
  }

  /** Whether every probe's fate is known. */
  get isFinished(): boolean {
    return this.settled === this.spec.count;
  }

  /** The probes that are settled and have none under way before them, with their true arrival times. */
  take(): ProbeBatch {
    const { arrivalSeconds, taken } = this;
    let length = this.settled === this.sent ? arrivalSeconds.length : 0;
    while (length < arrivalSeconds.length && arrivalSeconds.get(length) !== UNDER_WAY) length++;
    const batch = allocateBatch(length);
    batch.bytes.fill(this.spec.bytes);
    this.sentSeconds.shiftInto(batch.sentSeconds);
    arrivalSeconds.shiftInto(batch.receivedSeconds);
    this.taken += length;
    for (let i = 0; i < length; i++) batch.seq[i] = taken + i;
    return batch;
  }

  private gapSeconds(): number {
    return (this.gaps ? this.gaps.next() : 1) / this.spec.perSecond;
  }

  private sendProbe(): void {
    const { nowSeconds } = this.events;
    if (this.sent === 0) {
      this.firstSentSeconds = nowSeconds;
      this.meter.start();
    }
    this.lastSentSeconds = nowSeconds;
    this.sentSeconds.push(nowSeconds);
    this.arrivalSeconds.push(UNDER_WAY);
    this.forward(this.sent++, 0);
    if (this.sent < this.spec.count) this.events.set(this.timer, nowSeconds + this.gapSeconds());
    else this.meter.stop(nowSeconds);
  }

  private forward(seq: number, hop: number): void {
    this.links[hop].offer(this.flows[hop], seq, this.spec.bytes);
  }

  private onFate(seq: number, hop: number, passage: Passage): void {
    this.meter.addProbe(this.links[hop], passage);
    const { fate, arrivalSeconds } = passage;
    if (fate !== 'delivered') {
      this.lost++;
      this.arrivalSeconds.set(seq - this.taken, LOST);
    } else if (hop < this.wires.length) {
      return this.wires[hop].push(arrivalSeconds, seq);
    } else {
      this.arrivalSeconds.set(seq - this.taken, arrivalSeconds);
    }
    if (++this.settled === this.spec.count) this.events.halt();
  }
}
