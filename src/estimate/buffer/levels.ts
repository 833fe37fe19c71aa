import { countUpTo, quantileOf, sortedSampleOf } from '../../numerics/order.js';
import type { Waits } from '../delay/waits.js';
import type { Occupancy } from './occupancy.js';

/** How full the queue was for each timed probe, in seconds, measured in what the queue itself counts. */
export interface Levels {
  secondsAt: (probe: number) => number;
  /** The same, plus whatever may have drained faster than time since the probe before. */
  capSecondsAt: (probe: number) => number;
  /** A sample of the levels. */
  sortedSeconds: Float64Array;
  packetSeconds: number;
}

const SAMPLE_SIZE = 3000;
/** Where nothing shows the size of a packet, one is taken for this share of the longest waits. */
const NOMINAL_PACKET_SHARE = 0.03;

export function levelsByWait({ waitSeconds, sortedSeconds }: Waits, packetSeconds: number | null): Levels {
  const secondsAt = (i: number): number => waitSeconds[i];
  return {
    secondsAt,
    capSecondsAt: secondsAt,
    sortedSeconds,
    packetSeconds: packetSeconds ?? NOMINAL_PACKET_SHARE * quantileOf(sortedSeconds, 0.99),
  };
}

export function levelsByCount({ packets, probesLeft, crossSeconds }: Occupancy): Levels {
  const secondsAt = (i: number): number => (packets[i] - 1) * crossSeconds;
  return {
    secondsAt,
    capSecondsAt: (i) => secondsAt(i) + probesLeft[i] * crossSeconds,
    sortedSeconds: sortedSampleOf(packets.length, secondsAt, SAMPLE_SIZE),
    packetSeconds: crossSeconds,
  };
}

/** The share of timed probes that found the queue fuller than this. */
export function shareAbove({ sortedSeconds }: Levels, levelSeconds: number): number {
  return 1 - countUpTo(sortedSeconds, levelSeconds) / sortedSeconds.length;
}
