// Weighs the signs in overflow-signs.ts into one verdict on the losses.
import { shareInterval } from '../../numerics/evidence.js';
import { quantileOf } from '../../numerics/order.js';
import { noiseOf, type Waits } from '../delay/waits.js';
import { Levels } from './levels.js';
import { countLosses, nearestTo, type LossRun } from './loss-runs.js';
import {
  endsInWall,
  isSeldomLong,
  levelLift,
  lossesCluster,
  overshootSeconds,
  type Lift,
} from './overflow-signs.js';
import { MIN_ROOMY_PROBES, roomyLosses, type LossSplit } from './random-loss.js';

/** `early-drop`: tied to the queue, but not to a ceiling. `unclear`: the probes cannot tell. */
export type LossCause = 'none' | 'overflow' | 'random' | 'early-drop' | 'unclear';

interface LossEvidence {
  runs: LossRun[];
  split: LossSplit;
  waits: Waits;
  levels: Levels;
  /** The levels are true counts of packets, so a hard ceiling must look hard. */
  isLevelExact: boolean;
}

export const MIN_RUNS = 5;
const MIN_SIGMAS = 3;
/** Losses above this rank are at the very top of the queue, where RED's seldom are. */
const TOP_RANK = 0.75;
/** How far above the drops a drop-tail queue may seem to go: in packets, or as a share of the long waits. */
const SLACK = { packets: 2.5, sharpShare: 0.05, blurredShare: 0.4 };
/** With this many losses for each arrival, the queue is at its top so often that neighbours stand out no more. */
const OVERLOAD_ODDS = 0.2;

function isOverflow(
  { runs, split: { highRuns, standOut }, waits, levels, isLevelExact }: LossEvidence,
  lift: Lift,
): boolean {
  if (highRuns.length < MIN_RUNS) return false;
  const lost = countLosses(highRuns);
  const odds = lost / waits.length;
  const nearest = nearestTo(highRuns, waits);
  const isAtTop = highRuns.length < runs.length / 2 ? standOut : lift.sigmas > MIN_SIGMAS;
  // Mixed sizes, or a base delay that is not known, blur even a hard ceiling.
  const isBlurred = !isLevelExact && (lift.rank > TOP_RANK || (standOut && waits.empty !== null));
  const slackShare = isBlurred ? SLACK.blurredShare : SLACK.sharpShare;
  const slackSeconds =
    Math.max(SLACK.packets * levels.packetSeconds, slackShare * quantileOf(waits.sortedSeconds, 0.99)) +
    2 * noiseOf(waits);

  if (isAtTop && overshootSeconds(nearest, levels, odds) <= slackSeconds) return true;
  if (
    lift.sigmas > 1 &&
    [0.5, 2].some((packets) => lossesCluster(highRuns, waits, packets * levels.packetSeconds))
  )
    return true;
  return (isAtTop || !nearest.areClose || odds > OVERLOAD_ODDS) && endsInWall(levels, lost, odds);
}

/** Showing no tie to the queue is not enough: the probes must have been able to show one. */
function isRandom({ runs, waits, levels }: LossEvidence, areClose: boolean): boolean {
  const odds = countLosses(runs) / waits.length;
  const roomy = roomyLosses(
    0.6 * quantileOf(waits.sortedSeconds, 0.999),
    runs,
    waits,
    Levels.byWait(waits, null),
  );
  const strikesWithRoom =
    roomy.probes >= MIN_ROOMY_PROBES && shareInterval(roomy.lost, roomy.probes).low > odds / 4;
  // A busy queue of a few packets of mixed sizes is often full and yet seldom long.
  const isModerate = odds < OVERLOAD_ODDS / 2;
  const isMostlyIdle = quantileOf(waits.sortedSeconds, 0.5) <= noiseOf(waits);
  return (
    strikesWithRoom ||
    (isSeldomLong(levels, odds) && (isModerate || isMostlyIdle)) ||
    (areClose && isModerate)
  );
}

export function causeOf(evidence: LossEvidence): LossCause {
  const { runs, split, waits, levels } = evidence;
  const lift = levelLift(runs, waits, levels);
  if (isOverflow(evidence, lift)) return 'overflow';
  const { areClose } = nearestTo(runs, waits);
  // RED goes by a slow average, so its drops follow the queue only loosely; but it leaves a standing queue.
  const isStanding = waits.empty === null;
  if (lift.sigmas <= (isStanding ? 1 : MIN_SIGMAS))
    return isRandom(evidence, areClose) ? 'random' : 'unclear';
  const isMostlyTied = isStanding || split.highRuns.length > 0.7 * runs.length;
  return areClose && isMostlyTied && lift.rank < TOP_RANK ? 'early-drop' : 'unclear';
}
