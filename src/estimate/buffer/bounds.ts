// With no ceiling in sight, the buffer is at least what it was seen to hold.
import { medianOf, quantileOf, sortedCopy } from '../../numerics/order.js';
import { isNoisy, LONG_QUANTILE, noiseOf } from '../delay/waits.js';
import { atLeast, unknown } from '../figure.js';
import type { BufferFigures } from '../findings.js';
import type { Sight } from '../kinds/kind.js';
import type { LossCause } from '../losses/account.js';
import { neighboursOf } from '../losses/loss-runs.js';
import type { Figure } from '../report.js';
import { packetsUnknown, withBytes } from './buffer.js';

/** Real hosts stall now and then, so with fewer probes than this waiting, the longest wait proves nothing. */
const MIN_QUEUED_SHARE = 0.1;
/** A level that is safely below the mean backlog at overflows, should there have been some. */
const SAFE_QUANTILE = 0.75;

const REASONS: Partial<Record<LossCause, string>> = {
  random: 'The losses did not come at the longest waits, so they were not overflows.',
  unclear: 'The losses cannot be tied to a full queue.',
};

/** Why the waits may be no queue at all; null if they are one. */
function doubtOf({ waits, link, losses, isLoaded }: Sight): string | null {
  if (quantileOf(waits.sortedSeconds, 1 - MIN_QUEUED_SHARE) <= 2 * noiseOf(waits))
    return 'The probes hardly ever met a queue.';
  if (waits.mayBeSenderJitter && link.latticeStepSeconds === null && losses.runs.length === 0)
    return "The delays vary, but with inferred send times that may be the sender's own jitter. Capture at both ends.";
  return isLoaded || link.showsBusyLink
    ? null
    : "The delays vary, but that may be a radio's or a host's doing and no queue.";
}

/** Lower bounds on the buffer, or why there are none. */
export function bufferBoundsOf(sight: Sight, cause: LossCause): BufferFigures {
  const { waits, link, losses } = sight;
  const figures = (seconds: Figure, packets: Figure, backlog?: Figure): BufferFigures => ({
    ...withBytes(sight, seconds, packets, backlog),
    queueLimit: 'unknown',
  });
  const doubt = doubtOf(sight);
  if (doubt) return figures(unknown(doubt), unknown(doubt));

  const reason = REASONS[cause] ?? 'The buffer was not seen to overflow.';
  const neighbours = cause === 'unclear' ? neighboursOf(losses.highRuns, waits) : [];
  const boundOf = (values: ArrayLike<number>, sorted: Float64Array): number => {
    const longest = quantileOf(sorted, waits.empty && !isNoisy(waits) ? 1 : LONG_QUANTILE);
    // If these losses were overflows after all, the mean backlog at them is below the longest wait.
    const atLosses = sortedCopy(neighbours.map(({ at }) => values[at]));
    const safe = quantileOf(sorted, SAFE_QUANTILE);
    return quantileOf(atLosses, 1) > safe ? Math.min(longest, Math.max(medianOf(atLosses), safe)) : longest;
  };
  const { backlogs, occupancy } = losses;
  const seconds = atLeast(boundOf(backlogs.seconds, backlogs.sortedSeconds) - noiseOf(waits), reason);
  if (!occupancy) return figures(seconds, packetsUnknown(link));
  const counts = sortedCopy(occupancy.packets);
  const packets = occupancy.isCounted
    ? boundOf(occupancy.packets, counts)
    : quantileOf(counts, SAFE_QUANTILE);
  return figures(seconds, atLeast(Math.floor(packets), reason));
}
