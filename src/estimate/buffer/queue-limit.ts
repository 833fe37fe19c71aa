// Whether the queue counts packets or bytes. In a full queue that counts packets, each small packet takes a
// large one's place and shortens the backlog; in one that counts bytes, the backlog stays the same.
import { median, variance } from 'simple-statistics';
import { fitLine } from '../../numerics/line.js';
import { quantileOf, sortedSample } from '../../numerics/order.js';
import { LONG_QUANTILE, longWaitOf, type Waits } from '../delay/waits.js';
import type { Estimate } from '../report.js';
import type { Nearest } from '../losses/loss-runs.js';
import type { Occupancy } from './occupancy.js';

/** The packet in service alone varies the surplus by up to one packet, which has at most this variance. */
const IN_SERVICE_VARIANCE = 0.25;
/** Each surplus packet shortens the backlog by 1 under a packet limit, and by 0 under a byte limit. */
const SLOPE = { midway: -0.5, surelyBelow: -0.2 };
/** The count must overshoot by this factor more than the backlog, and by a whole packet, which rounding could add. */
const OVERSHOOT_FACTOR = 1.1;

/** What the queue counts, if the losses next to these neighbours were overflows. */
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
  if (
    variance(surplusPackets) > IN_SERVICE_VARIANCE &&
    slope < SLOPE.midway &&
    slope + slopeMargin < SLOPE.surelyBelow
  )
    return 'packets';

  // Whichever is limited hardly ever exceeds its value at the losses; the other does.
  const countOvershoot = quantileOf(sortedSample(packets), LONG_QUANTILE) - median(counts);
  const backlogOvershoot = longWaitOf(waits) / crossSeconds - median(backlogs);
  return countOvershoot > OVERSHOOT_FACTOR * Math.max(backlogOvershoot, 0) + 1 ? 'bytes' : 'unknown';
}
