import { countUpTo, quantileOf, sortedSampleOf } from '../../numerics/order.js';
import type { Waits } from '../delay/waits.js';
import type { Occupancy } from './occupancy.js';

const SAMPLE_SIZE = 3000;
/** Where nothing shows the size of a packet, one is taken for this share of the longest waits. */
const NOMINAL_PACKET_SHARE = 0.03;

/** How full the queue was for each timed probe, in seconds, measured in what the queue itself counts. */
export class Levels {
  /** All the levels, or a sample of them. */
  readonly sortedSeconds: Float64Array;

  static byWait(waits: Waits, packetSeconds: number | null): Levels {
    return new Levels(
      waits,
      null,
      packetSeconds ?? NOMINAL_PACKET_SHARE * quantileOf(waits.sortedSeconds, 0.99),
    );
  }

  static byCount(waits: Waits, occupancy: Occupancy): Levels {
    return new Levels(waits, occupancy, occupancy.crossSeconds);
  }

  private constructor(
    private readonly waits: Waits,
    private readonly counts: Occupancy | null,
    readonly packetSeconds: number,
  ) {
    this.sortedSeconds = counts
      ? sortedSampleOf(waits.length, (i) => this.secondsAt(i), SAMPLE_SIZE)
      : waits.sortedSeconds;
  }

  secondsAt(probe: number): number {
    return this.counts
      ? (this.counts.packets[probe] - 1) * this.packetSeconds
      : this.waits.waitSeconds[probe];
  }

  /** The level, plus whatever may have drained faster than time since the probe before. */
  capSecondsAt(probe: number): number {
    return this.secondsAt(probe) + (this.counts ? this.counts.probesLeft[probe] * this.packetSeconds : 0);
  }

  /** The share of timed probes that found the queue fuller than this. */
  shareAbove(levelSeconds: number): number {
    return 1 - countUpTo(this.sortedSeconds, levelSeconds) / this.sortedSeconds.length;
  }
}
