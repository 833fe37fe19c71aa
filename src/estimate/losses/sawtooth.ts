// A byte limit hardly drops small probes. But TCP climbs until its own packets are dropped and then backs off,
// so its sawtooth turns at the ceiling again and again. BBR and a receive window give a flat top with no teeth.
import { medianOf, sortedCopy } from '../../numerics/order.js';
import type { Levels } from './levels.js';
import { spreadOf } from './signs.js';

/** A turn is followed by a fall of this share of the long waits, and of so many packets; less is a burst draining. */
const MIN_FALL = { share: 0.1, packets: 5 };
/** TCP takes many round trips to climb what it gives up in one. */
const MIN_CLIMB_RATIO = 2;
/** Noise makes slow climbs too, but only of a few probes. */
const MIN_CLIMB_PROBES = 5;
/** So few turns count only if they agree this closely, as under a byte limit; otherwise they may be chance. */
const FEWEST = { turns: 3, spread: 0.03 };
/** Packet sizes alone spread the turns of one ceiling by up to this share. */
const MAX_SPREAD = 0.12;
/** A fall to below this share of the peak is a transfer that ended, not one that backed off. */
const MIN_TROUGH_SHARE = 0.1;

interface Tooth {
  peak: number;
  troughSeconds: number;
}

function teethOf(seconds: Float64Array, fallSeconds: number): Tooth[] {
  const teeth: Tooth[] = [];
  let [extreme, isClimbing] = [0, true];
  for (let i = 1; i < seconds.length; i++) {
    const change = isClimbing ? seconds[i] - seconds[extreme] : seconds[extreme] - seconds[i];
    if (change > 0) extreme = i;
    else if (change < -fallSeconds) {
      if (isClimbing) teeth.push({ peak: extreme, troughSeconds: seconds[i] });
      [extreme, isClimbing] = [i, !isClimbing];
    }
    if (!isClimbing) teeth[teeth.length - 1].troughSeconds = seconds[extreme];
  }
  return teeth;
}

/** How many probes it takes, going from the peak in this direction, to get below the level. */
function probesUntilBelow(
  seconds: Float64Array,
  peak: number,
  direction: 1 | -1,
  levelSeconds: number,
): number {
  let i = peak;
  while (seconds[i] >= levelSeconds) i += direction;
  return Math.abs(i - peak);
}

/** The timed probes at the sawtooth's turns, if there are several at one height; otherwise none. */
export function levelTurnsOf(levels: Levels, noiseSeconds: number): number[] {
  const { seconds, longSeconds, packetSeconds } = levels;
  const fallSeconds = Math.max(MIN_FALL.share * longSeconds, MIN_FALL.packets * packetSeconds) + noiseSeconds;
  const teeth = teethOf(seconds, fallSeconds).filter(
    ({ peak, troughSeconds }) => troughSeconds > MIN_TROUGH_SHARE * seconds[peak],
  );
  if (teeth.length < FEWEST.turns) return [];
  const climbRatios = teeth.map(({ peak }) => {
    const [climb, fall] = ([-1, 1] as const).map((way) =>
      probesUntilBelow(seconds, peak, way, seconds[peak] - fallSeconds),
    );
    return climb >= MIN_CLIMB_PROBES ? climb / fall : 0;
  });
  const peaks = sortedCopy(teeth.map(({ peak }) => seconds[peak]));
  const mostSpread = teeth.length > FEWEST.turns ? MAX_SPREAD : FEWEST.spread;
  const isSawtooth = medianOf(sortedCopy(climbRatios)) >= MIN_CLIMB_RATIO && spreadOf(peaks) <= mostSpread;
  return isSawtooth ? teeth.map(({ peak }) => peak) : [];
}
