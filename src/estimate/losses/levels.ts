import { countUpTo, quantileOf, sortedSampleOf } from '../../numerics/order.js';
import type { Occupancy } from '../buffer/occupancy.js';
import { LONG_QUANTILE, longWaitOf, type Waits } from '../delay/waits.js';

/** Enough to read the top half percent. */
const SAMPLE_SIZE = 3000;
/** Where nothing shows the size of a packet, one is taken for this share of the long waits, as in a buffer of 30. */
const NOMINAL_PACKET_SHARE = 0.03;

/** How full the queue was for each timed probe, in seconds, measured in what the queue itself counts. */
export class Levels {
  /** The time that one cross packet takes: as seen, or else a nominal one. */
  readonly packetSeconds: number;
  readonly isPacketKnown: boolean;

  /** Levels that are the waits themselves. */
  static byWait(waits: Waits, packetSeconds: number | null): Levels {
    return new Levels(waits, waits.waitSeconds, waits.sortedSeconds, packetSeconds, null);
  }

  /** On a varying link: the backlogs, in seconds at the mean rate. */
  static byBacklog(waits: Waits, backlogSeconds: Float64Array, packetSeconds: number | null): Levels {
    const sorted = sortedSampleOf(waits.length, (i) => backlogSeconds[i], SAMPLE_SIZE);
    return new Levels(waits, backlogSeconds, sorted, packetSeconds, null);
  }

  /** The packets ahead of each probe, each counted as one cross packet's time. */
  static byCount(waits: Waits, { packets, crossSeconds, probesLeft }: Occupancy): Levels {
    const seconds = new Float64Array(waits.length);
    for (let i = 0; i < seconds.length; i++) seconds[i] = (packets[i] - 1) * crossSeconds;
    const sorted = sortedSampleOf(waits.length, (i) => seconds[i], SAMPLE_SIZE);
    return new Levels(waits, seconds, sorted, crossSeconds, probesLeft);
  }

  private constructor(
    waits: Waits,
    readonly seconds: Float64Array,
    /** All the levels, or a sample of them. */
    readonly sortedSeconds: Float64Array,
    packetSeconds: number | null,
    private readonly probesLeft: Uint16Array | null,
  ) {
    this.packetSeconds = packetSeconds ?? NOMINAL_PACKET_SHARE * longWaitOf(waits);
    this.isPacketKnown = packetSeconds !== null;
  }

  /** The level that one probe in a hundred exceeds. */
  get longSeconds(): number {
    return quantileOf(this.sortedSeconds, LONG_QUANTILE);
  }

  /** The level, plus whatever may have drained faster than time since the probe before. */
  capSecondsAt(probe: number): number {
    return this.seconds[probe] + (this.probesLeft ? this.probesLeft[probe] * this.packetSeconds : 0);
  }

  /** The share of timed probes that found the queue fuller than this. */
  shareAbove(levelSeconds: number): number {
    return 1 - countUpTo(this.sortedSeconds, levelSeconds) / this.sortedSeconds.length;
  }
}
