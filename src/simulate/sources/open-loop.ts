import { Timer } from '../engine/event-queue.js';
import { Exponentials } from '../engine/exponentials.js';
import { FifoLink } from '../links/fifo-link.js';
import { DEFAULT_PARETO_SHAPE, type OnOffSpec, type SteadySpec } from '../scenario.js';
import { SizeMix } from './packet-sizes.js';
import { paretoOfMean, type Source, type SourceContext } from './source.js';

/** Poisson or constant-rate traffic. */
export class SteadySource implements Source {
  private seq = 0;
  private readonly sizes: SizeMix;
  private readonly meanGapSeconds: number;
  private readonly gaps: Exponentials | undefined;
  private readonly timer = new Timer(() => {
    const { link } = this.context;
    if (link instanceof FifoLink && !link.observer) this.sendPackets(link);
    else this.sendPacket();
  });

  constructor(
    spec: SteadySpec,
    private readonly context: SourceContext,
  ) {
    this.sizes = new SizeMix(spec.bytes);
    this.meanGapSeconds = (8 * this.sizes.meanBytes) / spec.rateBps;
    this.gaps = spec.kind === 'poisson' ? new Exponentials(context.random) : undefined;
  }

  start(): void {
    const { events, random } = this.context;
    const phase = this.gaps?.next() ?? random.uniform();
    events.set(this.timer, events.nowSeconds + phase * this.meanGapSeconds);
  }

  stop(): void {
    this.context.events.cancel(this.timer);
  }

  private gapSeconds(): number {
    return this.gaps ? this.gaps.next() * this.meanGapSeconds : this.meanGapSeconds;
  }

  private sendPacket(): void {
    const { events, link, flow, random } = this.context;
    link.offer(flow, this.seq++, this.sizes.draw(random));
    events.set(this.timer, events.nowSeconds + this.gapSeconds());
  }

  /** Such a link sets no timers, so all the packets up to the next event can go in this one. */
  private sendPackets(link: FifoLink): void {
    const { events, random } = this.context;
    const quietUntilSeconds = events.quietUntilSeconds();
    const { gaps, sizes } = this;
    let atSeconds = events.nowSeconds;
    if (gaps && link.isPlain && sizes.isOneSize) {
      return events.set(
        this.timer,
        link.passPoisson(atSeconds, quietUntilSeconds, sizes.draw(random), gaps, this.meanGapSeconds),
      );
    }
    do {
      link.pass(atSeconds, this.sizes.draw(random));
      atSeconds += this.gapSeconds();
    } while (atSeconds < quietUntilSeconds);
    events.set(this.timer, atSeconds);
  }
}

/** One flow that sends at its peak rate, then rests, for Pareto times. */
export class OnOffSource implements Source {
  private seq = 0;
  /** The time on that is still to be used. A packet that overdraws it shortens the next burst. */
  private onSeconds = 0;
  private readonly sizes: SizeMix;
  private readonly timer = new Timer(() => this.sendPacket());

  constructor(
    private readonly spec: OnOffSpec,
    private readonly context: SourceContext,
  ) {
    this.sizes = new SizeMix(spec.bytes);
  }

  start(): void {
    const { events, random } = this.context;
    // Part of a rest, since flows that all waited a whole one would start together.
    events.set(this.timer, events.nowSeconds + random.uniform() * this.restSeconds());
  }

  stop(): void {
    this.context.events.cancel(this.timer);
  }

  private sendPacket(): void {
    const { events, link, flow, random } = this.context;
    const bytes = this.sizes.draw(random);
    link.offer(flow, this.seq++, bytes);
    const gapSeconds = (8 * bytes) / this.spec.peakBps;
    this.onSeconds -= gapSeconds;
    events.set(this.timer, events.nowSeconds + gapSeconds + this.restSeconds());
  }

  /** 0 in mid-burst. */
  private restSeconds(): number {
    const { meanOnSeconds, meanOffSeconds, shape = DEFAULT_PARETO_SHAPE } = this.spec;
    let offSeconds = 0;
    while (this.onSeconds <= 0) {
      offSeconds += paretoOfMean(this.context.random, meanOffSeconds, shape);
      this.onSeconds += paretoOfMean(this.context.random, meanOnSeconds, shape);
    }
    return offSeconds;
  }
}
