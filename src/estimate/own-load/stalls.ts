// A path that stands still, as a radio does while it scans, makes long waits and losses that are not its queue's.
import { quantileOf, sortedSampleOf } from '../../numerics/order.js';
import { inTurn } from './link/departures.js';
import { leftAt, type Load } from './load.js';

/** A stall is longer than any radio's slot, and takes this many times as long as the load's usual step. */
const STALL = { seconds: 0.1, steps: 10 };
/** The usual step is a long one, since most of a slotted link's steps take no time. */
const USUAL_QUANTILE = 0.9;

/** The load with the packets that met a stall set aside: they are not lost, not timed, and of no size. */
export function withoutStalls(load: Load): Load {
  const index = inTurn(load);
  // The time in which this packet waited and none of the load left.
  const silenceOf = (k: number): number =>
    leftAt(load, index[k + 1]) - Math.max(leftAt(load, index[k]), load.sentSeconds[index[k + 1]]);
  const usualSeconds = quantileOf(sortedSampleOf(Math.max(index.length - 1, 0), silenceOf), USUAL_QUANTILE);
  const stallSeconds = Math.max(STALL.seconds, STALL.steps * usualSeconds);
  let kept = load;
  for (let k = 0, i = 0; k + 1 < index.length; k++) {
    if (silenceOf(k) <= stallSeconds) continue;
    if (kept === load)
      kept = {
        ...load,
        bytes: load.bytes.slice(),
        lost: load.lost.slice(),
        waitSeconds: load.waitSeconds.slice(),
      };
    for (i = Math.max(i, index[k] + 1); load.sentSeconds[i] <= leftAt(load, index[k + 1]); i++)
      [kept.bytes[i], kept.lost[i], kept.waitSeconds[i]] = [0, 0, NaN];
  }
  return kept;
}
