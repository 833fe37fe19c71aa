import { blockMargin, blockShares } from '../numerics/blocks.js';
import { quantileOf } from '../numerics/order.js';

import type { Waits } from './delay/waits.js';
import { asLowerBound, estimated, unknown } from './figure.js';
import type { Figure } from './report.js';

/** With fewer probes above it, a quantile is just the longest wait. */
const MIN_PROBES_ABOVE = 5;

/** Woodruff's interval: the uncertainty in the share below the quantile, read back through the distribution. */
export function waitQuantile(
  { length, waitSeconds, sortedSeconds, empty, baseAdvice, baseMarginSeconds, resolutionSeconds }: Waits,
  share: number,
): Figure {
  const needed = Math.round(MIN_PROBES_ABOVE / (1 - share));
  if (length < needed) return unknown(`This quantile needs ${needed} timed probes. Probe for longer.`);
  const value = quantileOf(sortedSeconds, share);
  const margin = Math.max(
    blockMargin(blockShares(waitSeconds, value)),
    2 * Math.sqrt((share * (1 - share)) / length),
  );
  const timingSeconds = baseMarginSeconds + resolutionSeconds / 2;
  const figure = estimated(
    value <= (empty?.topSeconds ?? 0) ? 0 : value,
    quantileOf(sortedSeconds, share - margin) - timingSeconds,
    quantileOf(sortedSeconds, share + margin) + timingSeconds,
  );
  return baseAdvice ? asLowerBound(figure, baseAdvice) : figure;
}
