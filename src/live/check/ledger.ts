import type { TimeBase } from '../../probes/batch.js';
import { PLAIN_TRAITS, flowOf, type ProbeFlow } from '../../probes/flow.js';
import { mostPackets, type Budget, type FrameSizes } from './budget.js';
import { EVENT, type EventListener } from './journal.js';
import type { Feedback } from './steps.js';
import { Track } from './track.js';
import type { Direction } from './wire.js';

/** What kept a direction from sending what its plan asked for. */
export type Hindrance = 'sender' | 'receiver' | 'rate' | 'bytes' | 'time' | 'silence' | 'interrupt';

/** Under fair queueing, companions overtake the load. It has all come once they have arrived alone for this long. */
const QUIET_SECONDS = 0.25;
/** A socket drops the newest packets while we read older ones, so an overflow excuses losses this far either way. */
const OVERFLOW_REACH_SECONDS = 0.2;

/** Joins the two ends' journals of one direction into its packets' fates. */
export class Ledger {
  readonly hindrances = new Set<Hindrance>();
  private readonly load: Track;
  private readonly companion: Track;
  private readonly stepStarts: number[] = [];
  /** The send times of the packets that were being read when the receiver's socket overflowed. */
  private readonly overflowSeconds: number[] = [];
  private steps = 0;
  private isLatestSent = false;
  private isHostLimited = false;

  constructor(
    budget: Budget,
    private readonly sizes: FrameSizes,
    base: TimeBase,
  ) {
    const most = mostPackets(budget, sizes);
    this.load = new Track(most.load, sizes.loadBytes, base);
    this.companion = new Track(most.companion, sizes.companionBytes, base);
  }

  /** Of both flows, in whole frames. */
  get sentBytes(): number {
    return this.load.sent * this.sizes.loadBytes + this.companion.sent * this.sizes.companionBytes;
  }

  /** Returns the number of a new step, from 1. */
  openStep(): number {
    this.isHostLimited = false;
    return ++this.steps;
  }

  /** For the sender's journal. */
  readonly noteDeparture: EventListener = (kind, value, seconds) => {
    if (kind === EVENT.load) this.load.noteSent(value, seconds);
    else if (kind === EVENT.companion) this.companion.noteSent(value, seconds);
    else if (kind === EVENT.step) this.noteStep(value);
    else if (kind === EVENT.stepSent) this.isLatestSent = true;
    else if (kind === EVENT.behind) this.noteHost('sender', value === 1);
    else if (kind === EVENT.rateLimit) this.hindrances.add('rate');
    else if (kind === EVENT.byteLimit) this.hindrances.add('bytes');
    else this.noteHeldUp(kind, value);
  };

  /** For the receiver's journal. */
  readonly noteArrival: EventListener = (kind, value, seconds) => {
    if (kind === EVENT.load) this.load.noteReceived(value, seconds);
    else if (kind === EVENT.companion) this.companion.noteReceived(value, seconds);
    else if (kind === EVENT.overflow) this.noteOverflow();
    else this.noteHeldUp(kind, value);
  };

  feedback(elapsedSeconds: number): Feedback {
    const lastOverflow = this.overflowSeconds.at(-1) ?? -Infinity;
    if (this.load.newestSentSeconds - lastOverflow < 2 * OVERFLOW_REACH_SECONDS) this.excuse(lastOverflow);
    return {
      elapsedSeconds,
      load: this.load.settled(),
      companion: this.companion.settled(),
      sentPackets: this.load.sent,
      stepStarts: this.stepStarts,
      isStepSent: this.isStepSent(),
      isHostLimited: this.isHostLimited,
    };
  }

  /** Whether the newest step is over, and all the load has arrived or never will. */
  isDrained(): boolean {
    const { load, companion } = this;
    if (!this.isStepSent()) return false;
    if (load.newest + 1 >= load.sent) return true;
    const sinceLastSent = companion.newestSentSeconds - load.lastSentSeconds;
    return sinceLastSent > 0 && companion.lastArrivalSeconds - load.lastArrivalSeconds > QUIET_SECONDS;
  }

  flow(direction: Direction, route: string): ProbeFlow {
    for (const seconds of this.overflowSeconds) this.excuse(seconds);
    const probes = this.isDrained() ? this.load.all() : this.load.settled();
    return flowOf(probes, {
      id: direction,
      kind: 'check',
      route,
      duplicates: this.load.duplicates,
      inFlight: this.load.sent - probes.length,
      traits: { ...PLAIN_TRAITS, load: 'check' },
      companion: this.companion.settled(),
    });
  }

  private isStepSent(): boolean {
    return this.stepStarts.length === this.steps && this.isLatestSent;
  }

  /** Steps that were replaced before they reached the sender are empty. */
  private noteStep(step: number): void {
    while (this.stepStarts.length < Math.min(step, this.steps)) this.stepStarts.push(this.load.sent);
    this.isLatestSent = false;
  }

  private noteHeldUp(kind: number, seq: number): void {
    if (kind === EVENT.loadUntimed) this.load.noteHeldUp(seq);
    else if (kind === EVENT.companionUntimed) this.companion.noteHeldUp(seq);
  }

  /** A host that only stalls loses the same share of any rate, so a higher one is still worth trying. */
  private noteHost(host: 'sender' | 'receiver', isFlatOut: boolean): void {
    this.hindrances.add(host);
    this.isHostLimited ||= isFlatOut;
  }

  private noteOverflow(): void {
    this.noteHost('receiver', true);
    this.overflowSeconds.push(this.load.newestSentSeconds);
  }

  private excuse(seconds: number): void {
    for (const track of [this.load, this.companion]) {
      track.excuseLosses(seconds - OVERFLOW_REACH_SECONDS, seconds + OVERFLOW_REACH_SECONDS);
    }
  }
}
