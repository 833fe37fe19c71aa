import { Timer } from '../../../simulate/engine/event-queue.js';
import { Connection } from '../users/connection.js';
import type { Loop } from '../network/loop.js';
import { packetsPerSecond } from '../model.js';
import type { Counts, Tally } from '../results/tally.js';
import { EmpiricalLaw } from './empirical-law.js';
import type { Scheme } from './scheme.js';

const BANDS_PER_OCTAVE = 4;

/** The paper's G, given the number of sources that are on: a law for each band of that number, scaled within it. */
class ServiceLaw {
  private readonly bands: EmpiricalLaw[];

  constructor(private readonly loop: Loop) {
    // The first guess is a full round: every source that is on has a packet waiting.
    const packetSeconds = 1 / packetsPerSecond(loop.model);
    const length = 1 + ServiceLaw.bandOf(loop.model.sources);
    this.bands = Array.from({ length }, () => new EmpiricalLaw(packetSeconds, loop.random));
  }

  private static bandOf(sourcesOn: number): number {
    return Math.floor(BANDS_PER_OCTAVE * Math.log2(sourcesOn));
  }

  observe(serviceSeconds: number): void {
    const { sourcesOn } = this.loop;
    this.bands[ServiceLaw.bandOf(sourcesOn)].observe(serviceSeconds / sourcesOn);
  }

  drawSeconds(): number {
    const { sourcesOn } = this.loop;
    return sourcesOn * this.bands[ServiceLaw.bandOf(sourcesOn)].draw();
  }

  update(gain: number): void {
    for (const band of this.bands) band.update(gain);
  }
}

/** Notes each of its aggregated service times. */
class ServiceReference extends Connection {
  constructor(
    loop: Loop,
    tally: Tally,
    private readonly serviceLaw: ServiceLaw,
  ) {
    super(loop, tally);
  }

  protected override afterService(): void {
    this.serviceLaw.observe(this.loop.router.lastServiceSeconds);
    super.afterService();
  }
}

/**
 * Runs the window recursion on service times drawn from the reference's law. Its packets load the real router, but
 * all that it learns from there is which of them are lost.
 */
class SampledFlow extends Connection {
  /** Drops of packets that the recursion had already let through; the next ones stand in for them. */
  private owedLosses = 0;
  private readonly departure = new Timer(() => this.depart());

  constructor(
    loop: Loop,
    tally: Tally,
    private readonly scheme: WindowScheme,
  ) {
    super(loop, tally);
  }

  protected override enterRouter(sentSeconds: number): void {
    super.enterRouter(sentSeconds);
    this.awaitDeparture();
  }

  protected override afterService(): void {
    // The real departure is not this flow's to know.
  }

  protected override afterDrop(): void {
    if (this.queued.length === 0) this.owedLosses++;
    else super.afterDrop();
    if (this.queued.length === 0) this.loop.events.cancel(this.departure);
  }

  protected override timesOut(): boolean {
    const { lateAckProbability } = this.scheme;
    return lateAckProbability > 0 && this.loop.random.uniform() < lateAckProbability;
  }

  private awaitDeparture(): void {
    const { events } = this.loop;
    if (this.queued.length > 0 && !this.departure.isSet)
      events.set(this.departure, events.nowSeconds + this.scheme.serviceLaw.drawSeconds());
  }

  private depart(): void {
    const sentSeconds = this.queued.shift();
    if (this.owedLosses > 0) {
      this.owedLosses--;
      this.lose(sentSeconds);
    } else {
      this.acknowledge(sentSeconds);
    }
    this.awaitDeparture();
  }
}

/**
 * Scheme 2: the cross flows have windows, and share the reference connection's law of service times and its rate of
 * timeouts.
 */
export class WindowScheme implements Scheme {
  readonly serviceLaw: ServiceLaw;
  lateAckProbability = 0;

  constructor(private readonly loop: Loop) {
    this.serviceLaw = new ServiceLaw(loop);
  }

  addReference(tally: Tally): void {
    new ServiceReference(this.loop, tally, this.serviceLaw);
  }

  addCrossFlow(tally: Tally): void {
    new SampledFlow(this.loop, tally, this);
  }

  update({ lateAcks, delivered }: Counts, _cross: Counts, gain: number): void {
    this.serviceLaw.update(gain);
    this.lateAckProbability += gain * (lateAcks / (lateAcks + delivered) - this.lateAckProbability);
  }
}
