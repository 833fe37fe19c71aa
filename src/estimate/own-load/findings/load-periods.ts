// The idle and loaded periods of a load, and its wait while loaded.
import { blockMargin, blockMeans } from '../../../numerics/blocks.js';
import { countUpTo, quantileOf, sortedCopy } from '../../../numerics/order.js';
import { isLost, type ProbeBatch } from '../../../probes/batch.js';
import { around, unknown } from '../../figure.js';
import type { Figure, Period } from '../../report.js';
import type { Stretch } from '../filling.js';
import { STANDING_SECONDS } from '../levels.js';
import type { Load } from '../load.js';

/** Between two stretches of a full link, a shorter lull is the sender backing off. */
export const LULL_SECONDS = 2;

/** The stretches, in order, with the lulls between them closed. */
export function withoutLulls(stretches: readonly Stretch[]): Stretch[] {
  const joined: Stretch[] = [];
  for (const [from, to] of stretches) {
    const last = joined.at(-1);
    if (last && from - last[1] < LULL_SECONDS) last[1] = to;
    else joined.push([from, to]);
  }
  return joined;
}

/** A quantile of the waits of the packets sent within the stretches, in seconds. */
export function waitWithin(
  { sentSeconds, waitSeconds, noiseSeconds }: Pick<Load, 'sentSeconds' | 'waitSeconds' | 'noiseSeconds'>,
  stretches: readonly Stretch[],
  share: number,
): Figure {
  const all = new Float64Array(waitSeconds.length);
  let count = 0;
  for (const [from, to] of stretches) {
    let i = countUpTo(sentSeconds, from);
    while (sentSeconds[i - 1] === from) i--;
    for (; sentSeconds[i] <= to; i++) if (waitSeconds[i] >= 0) all[count++] = waitSeconds[i];
  }
  if (count < 2) return unknown('Too few packets were timed then.');
  const waits = all.subarray(0, count);
  return around(quantileOf(sortedCopy(waits), share), blockMargin(blockMeans(waits)) + noiseSeconds / 2);
}

/** Periods that cover the load: `loaded` within the stretches, which have no lulls, and `idle` between them. */
export function periodsOf(
  { receivedSeconds }: ProbeBatch,
  load: Load,
  loaded: readonly Stretch[],
  crossCarriedBps: Figure,
): Period[] {
  const { length, sentSeconds } = load;
  // A sliver at either end of the trace belongs to the stretch beside it.
  const placeOf = (seconds: number): number => {
    const place = countUpTo(sentSeconds, seconds);
    if (seconds - sentSeconds[0] < STANDING_SECONDS) return 0;
    return sentSeconds[length - 1] - seconds < STANDING_SECONDS ? length : place;
  };
  const ends = [...loaded.flat().map(placeOf), length];
  return ends.flatMap((end, k): Period[] => {
    const start = k === 0 ? 0 : ends[k - 1];
    if (end <= start) return [];
    const part = {
      ...load,
      sentSeconds: sentSeconds.subarray(start, end),
      waitSeconds: load.waitSeconds.subarray(start, end),
    };
    const isLoaded = k % 2 === 1;
    return [
      {
        startSeconds: sentSeconds[start] - sentSeconds[0],
        endSeconds: sentSeconds[Math.min(end, length - 1)] - sentSeconds[0],
        state: isLoaded ? 'loaded' : 'idle',
        sent: end - start,
        lost: receivedSeconds.subarray(start, end).reduce((sum, each) => sum + Number(isLost(each)), 0),
        waitP50Seconds: waitWithin(part, [[-Infinity, Infinity]], 0.5),
        waitP90Seconds: waitWithin(part, [[-Infinity, Infinity]], 0.9),
        crossCarriedBps: isLoaded
          ? crossCarriedBps
          : unknown('Other traffic shows only while the link is full.'),
      },
    ];
  });
}
