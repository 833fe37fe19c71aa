// A shaper lets packets through at once while its bucket has tokens, so a short backlog passes for an empty queue.
import { noiseOf, type Waits } from '../delay/waits.js';

/** One or two such pairs could be timestamp error. */
const MIN_PAIRS = 3;
/** A wait is due only if the second probe came with this share of the first one's service still to go. */
const MIN_OVERLAP_SHARE = 1 / 3;

/** `untested`: the probes never came close enough together, or the noise hides what they did. */
export type Bucket = 'shown' | 'absent' | 'untested';

/** On a plain link a probe waits for one that is still being served, even if that one met an empty queue. */
export function bucketOf(waits: Waits, topSeconds: number, capacityBps: number): Bucket {
  const { length, sentSeconds, waitSeconds, bytes } = waits;
  const visibleSeconds = 2 * noiseOf(waits);
  let [overlapping, unhindered] = [0, 0];
  for (let i = 1; i < length; i++) {
    if (waitSeconds[i - 1] > topSeconds) continue;
    const serviceSeconds = (8 * bytes[i - 1]) / capacityBps;
    const dueWaitSeconds = serviceSeconds - (sentSeconds[i] - sentSeconds[i - 1]);
    if (dueWaitSeconds < Math.max(visibleSeconds, MIN_OVERLAP_SHARE * serviceSeconds)) continue;
    overlapping++;
    if (waitSeconds[i] <= topSeconds) unhindered++;
  }
  const isUnhindered = unhindered > overlapping / 2;
  if ((isUnhindered ? unhindered : overlapping - unhindered) < MIN_PAIRS) return 'untested';
  return isUnhindered ? 'shown' : 'absent';
}
