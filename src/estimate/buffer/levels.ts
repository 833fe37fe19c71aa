import { countUpTo, quantileOf, sortedSample } from '../../numerics/order.js';
import type { Waits } from '../delay/waits.js';
import type { Occupancy } from './occupancy.js';

/** How full the queue was for each timed probe, in seconds, measured in what the queue itself counts. */
export interface Levels {
  seconds: Float64Array;
  /** The same, plus whatever may have drained faster than time since the probe before. */
  capSeconds: Float64Array;
  /** A sample of `seconds`. */
  sortedSeconds: Float64Array;
  packetSeconds: number;
}

const SAMPLE_SIZE = 3000;
/** Where nothing shows the size of a packet, one is taken for this share of the longest waits. */
const NOMINAL_PACKET_SHARE = 0.03;

export function levelsByWait({ waitSeconds, sortedSeconds }: Waits, packetSeconds: number | null): Levels {
  return {
    seconds: waitSeconds,
    capSeconds: waitSeconds,
    sortedSeconds,
    packetSeconds: packetSeconds ?? NOMINAL_PACKET_SHARE * quantileOf(sortedSeconds, 0.99),
  };
}

export function levelsByCount({ packets, probesLeft, crossSeconds }: Occupancy): Levels {
  const seconds = new Float64Array(packets.length);
  const capSeconds = new Float64Array(packets.length);
  for (let i = 0; i < packets.length; i++) {
    seconds[i] = (packets[i] - 1) * crossSeconds;
    capSeconds[i] = seconds[i] + probesLeft[i] * crossSeconds;
  }
  return {
    seconds,
    capSeconds,
    sortedSeconds: sortedSample(seconds, SAMPLE_SIZE),
    packetSeconds: crossSeconds,
  };
}

/** The share of timed probes that found the queue fuller than this. */
export function shareAbove({ sortedSeconds }: Levels, levelSeconds: number): number {
  return 1 - countUpTo(sortedSeconds, levelSeconds) / sortedSeconds.length;
}
