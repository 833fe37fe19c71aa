// Whether the queue counts packets or bytes. In a full queue that counts packets, each small packet takes a
// large one's place and shortens the backlog; in one that counts bytes, the backlog stays the same.
import { median, variance } from 'simple-statistics';
import { fitLine } from '../../numerics/line.js';
import { quantileOf, sortedSample } from '../../numerics/order.js';
import type { Waits } from '../delay/waits.js';
import type { Estimate } from '../report.js';
import type { Nearest } from './loss-runs.js';
import type { Occupancy } from './occupancy.js';

const TOP_QUANTILE = 0.99;

export function queueLimitOf(
  { neighbours, areClose }: Nearest,
  waits: Waits,
  { packets, crossSeconds }: Occupancy,
): Estimate['queueLimit'] {
  if (!areClose) return 'unknown';
  const backlogs = neighbours.map(({ at }) => waits.waitSeconds[at] / crossSeconds);
  const counts = neighbours.map(({ at }) => packets[at]);
  const surplusPackets = counts.map((count, i) => count - backlogs[i]);
  const { slope, slopeMargin } = fitLine(surplusPackets, backlogs);
  // The packet in service alone varies the surplus by up to one packet, and looks like a packet limit.
  if (variance(surplusPackets) > 0.25 && slope < -0.5 && slope + slopeMargin < -0.2) return 'packets';

  // Whichever is limited hardly ever exceeds its value at the losses; the other does.
  const countOvershoot = quantileOf(sortedSample(packets, 3000), TOP_QUANTILE) - median(counts);
  const backlogOvershoot = quantileOf(waits.sortedSeconds, TOP_QUANTILE) / crossSeconds - median(backlogs);
  return countOvershoot > 1.1 * Math.max(backlogOvershoot, 0) + 1 ? 'bytes' : 'unknown';
}
