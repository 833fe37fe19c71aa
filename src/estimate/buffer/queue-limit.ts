import { median, quantile, variance } from 'simple-statistics';
import { fitLine } from '../../numerics/line.js';
import type { Waits } from '../delay/waits.js';
import type { Estimate } from '../report.js';
import type { Nearest } from './loss-runs.js';
import type { Occupancy } from './occupancy.js';

/**
 * Whether the queue counts packets or bytes. In a full queue that counts packets, each small packet takes a
 * large one's place and shortens the backlog; in one that counts bytes, the backlog stays the same.
 */
export function queueLimitOf(
  { neighbours, areClose }: Nearest,
  { waitSeconds }: Waits,
  occupancy: Occupancy,
): Estimate['queueLimit'] {
  if (!areClose) return 'unknown';
  const backlogs = neighbours.map(({ at }) => waitSeconds[at] / occupancy.crossSeconds);
  const surplusPackets = neighbours.map(({ at }, i) => occupancy.packets[at] - backlogs[i]);
  const { slope, slopeMargin } = fitLine(surplusPackets, backlogs);
  // The packet in service alone varies the surplus by up to one packet, and looks like a packet limit.
  if (variance(surplusPackets) < 0.25) return 'unknown';
  if (slope < -0.5 && slope + slopeMargin < -0.2) return 'packets';
  const reachAboveMedian = (values: number[]): number => quantile(values, 0.9) - median(values);
  const isSharperInTime =
    reachAboveMedian(neighbours.map(({ at }) => occupancy.packets[at])) > reachAboveMedian(backlogs) + 0.5;
  return isSharperInTime && slope > -0.4 && slope - slopeMargin > -0.6 ? 'bytes' : 'unknown';
}
