// One FIFO that drops only when it is full. It has a ceiling: losses come at it, and TCP turns back at it.
import { formatSeconds } from '../../common/units.js';
import { medianOf, quantileOf, sortedCopy } from '../../numerics/order.js';
import { bufferAtLosses, bufferAtTurns } from '../buffer/buffer.js';
import { hasMemory } from '../delay/memory.js';
import { isBaseKnown, longWaitOf, meanGapOf, noiseOf } from '../delay/waits.js';
import { countLosses } from '../losses/loss-runs.js';
import { MIN_RUNS } from '../losses/random-loss.js';
import { levelTurnsOf } from '../losses/sawtooth.js';
import { followersOf, heldLevelOf, levelsAtLosses } from '../losses/signs.js';
import { endsInWall } from '../losses/wall.js';
import { LIKELY, SURE } from '../significance.js';
import { MAX_CEILING_SWING, MAX_MANAGED_SECONDS } from './aqm.js';
import type { Claim, QueueKind, Sight } from './kind.js';
import { isUnnoticed, lagSentence, shaperAdvice } from './lag.js';

/** A counted queue may seem to go this far above its drops: in packets, or as a share of the long waits. */
const SHARP_SLACK = { packets: 1.5, share: 0.05 };
/** Mixed sizes and distant neighbours blur a ceiling, by up to this share of the long waits. */
const BLURRED_SLACK_SHARE = 0.3;
/** The top of the queue is where a third as many probes stand as are lost, within these shares of all. */
const TOP = { lossShare: 1 / 3, leastShare: 0.005, mostShare: 0.05 };
/** Even distant neighbours of overflows outrank this share of all probes; those of RED's drops hardly outrank half. */
const MIN_TOP_RANK = 0.58;
/** Where the queue drains between two probes, only the luckiest neighbours still find it full. */
const LUCKY_QUANTILE = 0.75;
/** Above this, drops are too high for CoDel or PIE to have made them. */
const ABOVE_AQM_TARGETS_SECONDS = 0.03;
/** With this many losses for each arrival, the queue is at its top so often that neighbours stand out no more. */
const OVERLOAD_ODDS = 0.2;
/** An active queue that let waits stand so long would be dropping more than this. */
const MAX_UNMANAGED_ODDS = 0.01;
/** Clustering is looked for up to so many packets behind a loss too, since bursts keep a queue full for longer. */
const BURST_PACKETS = 2;

/** The losses come at the top of the queue, and the queue hardly ever goes higher. */
function dropsAtTop({ waits, losses, sawOnset }: Sight, odds: number): boolean {
  const { levels, backlogs, nearest, occupancy } = losses;
  const drainsBetween = !nearest.areClose && meanGapOf(waits) > longWaitOf(waits);
  const dropSeconds = quantileOf(levelsAtLosses(nearest, levels), drainsBetween ? LUCKY_QUANTILE : 1 / 2);
  const topShare = Math.min(Math.max(TOP.lossShare * odds, TOP.leastShare), TOP.mostShare);
  const overshootSeconds = quantileOf(levels.sortedSeconds, 1 - topShare) - dropSeconds - 2 * noiseOf(waits);
  const longSeconds = longWaitOf(waits);
  const sharpSeconds = Math.max(SHARP_SLACK.packets * levels.packetSeconds, SHARP_SLACK.share * longSeconds);
  if (occupancy && overshootSeconds <= sharpSeconds) return true;
  // An active queue's drops blur into a ceiling too. But they lie low, and a starting load overshoots them.
  const waitSeconds = medianOf(levelsAtLosses(nearest, backlogs));
  const isUnmanaged =
    heldLevelOf(waits.sentSeconds, backlogs.seconds) < MAX_CEILING_SWING * waitSeconds &&
    (sawOnset || waitSeconds > ABOVE_AQM_TARGETS_SECONDS);
  return isUnmanaged && overshootSeconds <= BLURRED_SLACK_SHARE * longSeconds;
}

function overflowEvidence(sight: Sight): string | null {
  const { runs, highRuns, standOut, lift, tie, followers, nearest, levels } = sight.losses;
  if (highRuns.length < MIN_RUNS || (levels.isPacketKnown && followers.scattering > SURE)) return null;
  const lost = countLosses(highRuns);
  const odds = lost / sight.waits.length;
  const isTied = highRuns.length < runs.length / 2 ? standOut : sight.sawOnset ? tie > LIKELY : tie > SURE;
  const cluster = [followers, followersOf(highRuns, sight.waits, BURST_PACKETS * levels.packetSeconds)].find(
    ({ clustering }) => clustering > LIKELY,
  );
  if (cluster && (isTied || lift.evidence > LIKELY))
    return `Probes were lost at the longest waits, and of ${cluster.count} right behind a lost one, ${cluster.lost} were lost too: the queue was full.`;
  if (isTied && (standOut || lift.rank > MIN_TOP_RANK) && dropsAtTop(sight, odds))
    return 'Probes were lost at one height of the queue, and the waits hardly ever went higher.';
  if ((!nearest.areClose || odds > OVERLOAD_ODDS) && endsInWall(levels, lost, odds))
    return 'The waits end in a wall, and reach it about as often as probes are lost.';
  return null;
}

function inProbes(sight: Sight): Claim | null {
  const evidence = overflowEvidence(sight);
  if (evidence) return { evidence, drops: 'overflow', buffer: bufferAtLosses(sight) };
  const { waits, isLoaded, losses } = sight;
  const { backlogs, runs, idle } = losses;
  if (!isLoaded) return null;

  const turns = levelTurnsOf(backlogs, noiseOf(waits));
  const turnSeconds = medianOf(sortedCopy(turns.map((at) => backlogs.seconds[at])));
  if (
    turnSeconds > ABOVE_AQM_TARGETS_SECONDS &&
    heldLevelOf(waits.sentSeconds, backlogs.seconds) < MAX_CEILING_SWING * turnSeconds
  ) {
    const evidence = `The waits climbed slowly and fell back ${turns.length} times from one height, as TCP's do at a full buffer.`;
    return { evidence, drops: 'overflow', buffer: bufferAtTurns(sight, turns) };
  }
  const medianSeconds = medianOf(waits.sortedSeconds);
  const odds = countLosses(runs) / waits.length - idle.lost / (idle.probes || 1);
  const isBloated =
    medianSeconds > MAX_MANAGED_SECONDS &&
    odds < MAX_UNMANAGED_ODDS &&
    hasMemory(waits.sentSeconds, waits.waitSeconds, 0);
  const least = isBaseKnown(waits) ? '' : 'at least ';
  return isBloated
    ? {
        evidence: `Probes stood in a queue of ${least}${formatSeconds(medianSeconds, 2)} with hardly a drop, which neither active management nor fair queueing allows.`,
      }
    : null;
}

/** The plain buffer of most modems, switches and radios. */
export const dropTail: QueueKind = {
  title: 'Drop-tail queue',
  sizeless: null,
  omits: [],
  inProbes,
  inOwnLoad: ({ ceiling }) => ceiling,
  summary: lagSentence,
  advice: (estimate, link) => {
    const { status, value } = estimate.bufferSeconds;
    const isShallow = status === 'estimated' && value <= ABOVE_AQM_TARGETS_SECONDS;
    if (!isShallow || !isUnnoticed(estimate)) return shaperAdvice(estimate, link);
    return 'The buffer is short, so load costs losses and not delay. If those hurt, lighten the load or add capacity.';
  },
};
