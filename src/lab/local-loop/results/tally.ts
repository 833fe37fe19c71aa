import { TimeIntegral } from '../../time-integral.js';

/** Sums over a stretch of time, for one group of sources. */
export class Counts {
  // Each packet that is sent ends up in one of these three.
  delivered = 0;
  lost = 0;
  timeouts = 0;
  /** The timeouts that came from a late acknowledgement, not from a loss. */
  lateAcks = 0;
  roundTripSeconds = 0;
  downloads = 0;
  downloadPackets = 0;
  idleRestarts = 0;
  thinks = 0;
  thinkSeconds = 0;
  onSeconds = 0;
  queuedPacketSeconds = 0;
}

/** Delivered + lost + timeouts: what the probabilities of a loss and of a timeout are shares of. */
export const sentPackets = ({ delivered, lost, timeouts }: Counts): number => delivered + lost + timeouts;

/** Of one source, while it is on. */
export const goodPacketsPerSecond = ({ delivered, onSeconds }: Counts): number => delivered / onSeconds;

/** What a group of flows did in a stretch of time: the sums, and each rate that was sampled. */
export interface Period {
  counts: Counts;
  ratesBps: number[];
}

/** Adds the counts field by field, into new ones. */
export function sumCounts(parts: Counts[]): Counts {
  const total = new Counts();
  for (const key of Object.keys(total) as (keyof Counts)[]) for (const part of parts) total[key] += part[key];
  return total;
}

/** Several periods as if they were one, so that ratios are taken of the sums. */
export function joinPeriods(periods: Period[]): Period {
  return {
    counts: sumCounts(periods.map(({ counts }) => counts)),
    ratesBps: periods.flatMap(({ ratesBps }) => ratesBps),
  };
}

/** Where a group of sources books what happens to it. */
export class Tally {
  counts = new Counts();
  ratesBps: number[] = [];
  readonly sourcesOn = new TimeIntegral();
  readonly queuedPackets = new TimeIntegral();

  /** Everything since the last call. */
  take(nowSeconds: number): Period {
    const { counts, ratesBps } = this;
    counts.onSeconds = this.sourcesOn.take(nowSeconds);
    counts.queuedPacketSeconds = this.queuedPackets.take(nowSeconds);
    this.counts = new Counts();
    this.ratesBps = [];
    return { counts, ratesBps };
  }
}
