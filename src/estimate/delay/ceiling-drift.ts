import { fitLine } from '../../numerics/line.js';
import { MAX_DRIFT } from './floor-line.js';
import type { TimedProbes } from './timed-probes.js';

const MIN_LOSSES = 16;

/**
 * Drift under a standing queue, where no floor shows it. A buffer does not grow, so a steady trend in the
 * delays next to losses is the clocks'. A trend in all the delays would not do: a queue can fill that slowly.
 */
export function ceilingDriftOf({ length, index, sentSeconds, delaySeconds }: TimedProbes): number {
  const [times, delays]: number[][] = [[], []];
  for (let i = 1; i < length; i++) {
    if (index[i] - index[i - 1] === 1) continue;
    times.push(sentSeconds[i]);
    delays.push(Math.max(delaySeconds[i - 1], delaySeconds[i]));
  }
  if (times.length < MIN_LOSSES) return 0;
  const { slope, slopeMargin } = fitLine(times, delays);
  return Math.abs(slope) > 1.5 * slopeMargin && Math.abs(slope) < MAX_DRIFT ? slope : 0;
}
