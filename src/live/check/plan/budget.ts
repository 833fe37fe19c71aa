// How much one direction may send: five seconds' worth of the link, and a bucket.
import type { Feedback } from '../steps.js';
import { lostAmong } from './delivery.js';

/** The rest of the five seconds is for companions, and for an error in the capacity. */
const LINK_SECONDS = 4.5;
/** Before the capacity is known, what is sent stays within this of what has arrived, for the sake of slow links. */
const UNANSWERED = { packets: 12, ratio: 4, leastPackets: 2 };

/** Counts in load packets. */
export class Budget {
  /** How many had arrived at each turn. */
  private readonly history: { seconds: number; packets: number }[] = [];
  private known = 0;
  private arrived = 0;

  constructor(private readonly loadBytes: number) {}

  /** How many more may be sent. `capacityBps` is 0 until it is known. */
  allowedPackets({ load, sentPackets, elapsedSeconds }: Feedback, capacityBps: number): number {
    this.arrived += load.length - this.known - lostAmong(load, this.known);
    this.known = load.length;
    this.history.push({ seconds: elapsedSeconds, packets: this.arrived });
    if (capacityBps === 0)
      return Math.max(
        UNANSWERED.packets + UNANSWERED.ratio * load.length - sentPackets,
        UNANSWERED.leastPackets,
      );

    // The most that arrivals ever ran ahead of the capacity was a bucket's.
    const perSecond = capacityBps / (8 * this.loadBytes);
    let [lowest, bucketPackets] = [Infinity, 0];
    for (const { seconds, packets } of this.history) {
      lowest = Math.min(lowest, packets - perSecond * seconds);
      bucketPackets = Math.max(bucketPackets, packets - perSecond * seconds - lowest);
    }
    return LINK_SECONDS * perSecond + bucketPackets - sentPackets;
  }
}
