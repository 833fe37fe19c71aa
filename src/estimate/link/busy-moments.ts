import { countUpTo, quantileOf, sortedCopy } from '../../numerics/order.js';
import { isLost, isTimed, type ProbeBatch } from '../../probes/batch.js';

// Quartz clocks differ by less than this, so a delay that rises faster is a queue.
const MOST_DRIFT = 200e-6;
const SMALLEST_WAIT_SECONDS = 300e-6;
// One packet in service is all that a probe meets under fair queueing, which may put others between a pair.
const LEAST_PACKETS_AHEAD = 2;
const NEIGHBOURS = 20;
// Behind a full queue the wait still varies by the rest of the packet in service: by a third of it, on average.
const LEAST_JITTER_SHARE = 0.15;

/** Tells from light probes whether a queue stood at a given moment. It needs neither the base delay nor the drift. */
export class BusyMoments {
  /** At each probe, the highest that the empty path's delay can be: the least over all probes of delay + drift × time apart. */
  private readonly floorSeconds: Float64Array;

  constructor(private readonly probes: ProbeBatch) {
    const { length, sentSeconds, receivedSeconds } = probes;
    const floor = receivedSeconds.map((received, i) =>
      isTimed(received) ? received - sentSeconds[i] : Infinity,
    );
    const slack = (i: number): number => MOST_DRIFT * (sentSeconds[i + 1] - sentSeconds[i]);
    for (let i = 1; i < length; i++) floor[i] = Math.min(floor[i], floor[i - 1] + slack(i - 1));
    for (let i = length - 2; i >= 0; i--) floor[i] = Math.min(floor[i], floor[i + 1] + slack(i));
    this.floorSeconds = floor;
  }

  /** Whether a packet with these times, which takes `serviceSeconds` on the link, stood behind others. */
  wasQueued(sentSeconds: number, receivedSeconds: number, serviceSeconds: number): boolean {
    const { probes } = this;
    const before = countUpTo(probes.sentSeconds, sentSeconds) - 1;
    if (before < 0) return false;
    const queuedSeconds =
      this.floorSeconds[before] + Math.max(LEAST_PACKETS_AHEAD * serviceSeconds, SMALLEST_WAIT_SECONDS);
    // The probe before it must have waited too, since a large packet is slower on every link of an empty path.
    const delayBefore = probes.receivedSeconds[before] - probes.sentSeconds[before];
    if (isTimed(delayBefore) && Math.min(delayBefore, receivedSeconds - sentSeconds) > queuedSeconds)
      return true;
    return this.isOverflowing(before, serviceSeconds);
  }

  /** A queue that is always full has no lower delay to stand out from. It drops probes, and jostles the rest. */
  private isOverflowing(index: number, serviceSeconds: number): boolean {
    const { length, sentSeconds, receivedSeconds } = this.probes;
    const changes: number[] = [];
    let hasLoss = false;
    for (let i = Math.max(index - NEIGHBOURS, 1); i < Math.min(index + NEIGHBOURS, length); i++) {
      hasLoss ||= isLost(receivedSeconds[i]);
      const change = receivedSeconds[i] - sentSeconds[i] - (receivedSeconds[i - 1] - sentSeconds[i - 1]);
      if (isTimed(change)) changes.push(Math.abs(change));
    }
    if (!hasLoss || changes.length === 0) return false;
    const leastSeconds = Math.max(LEAST_JITTER_SHARE * serviceSeconds, SMALLEST_WAIT_SECONDS / 10);
    return quantileOf(sortedCopy(changes), 0.5) > leastSeconds;
  }
}
