// RED, CoDel and PIE drop while the queue still has room, to keep it short. So the queue is seen far above the
// level of the drops, or a probe right behind a dropped one gets in.
import { formatSeconds } from '../../common/units.js';
import { medianOf } from '../../numerics/order.js';
import { isBaseKnown } from '../delay/waits.js';
import { Levels } from '../losses/levels.js';
import { nearestTo } from '../losses/loss-runs.js';
import { followersOf, heldLevelOf, levelsAtLosses, liftOf, smoothedLevelsOf } from '../losses/signs.js';
import { LIKELY, SURE } from '../significance.js';
import type { Claim, QueueKind, Sight } from './kind.js';
import { isUnnoticed, lagSentence } from './lag.js';

/** A full drop-tail queue of large packets is at most this many times as long as its usual full queue. */
export const MAX_CEILING_SWING = 1.8;
/** CoDel aims at 5 ms and PIE at 15; even on slow links and with RED, they keep the median wait under this. */
export const MAX_MANAGED_SECONDS = 0.05;
/** Queues of a few packets swing by more than any share. */
const MIN_OVERSHOOT_PACKETS = 8;
/** Fewer drops than this have no usual level. */
const MIN_DROPS = 3;

/** RED's default weight averages the queue over some hundreds of packets, and PIE moves its drop rate about as slowly. */
const AVERAGED_PACKETS = 300;

/** The evidence that the losses follow the queue's slow average. */
function slowTieOf({ waits, losses: { runs, backlogs } }: Sight): number {
  const smoothed = smoothedLevelsOf(
    waits.sentSeconds,
    backlogs.seconds,
    AVERAGED_PACKETS * backlogs.packetSeconds,
  );
  return liftOf(runs, waits, Levels.byBacklog(waits, smoothed, null)).evidence;
}

function inProbes(sight: Sight): Claim | null {
  const { waits, isLoaded, link, losses } = sight;
  const { runs, backlogs, standOut, tie } = losses;
  if (!isLoaded || runs.length < MIN_DROPS) return null;
  const followers = followersOf(runs, waits, backlogs.packetSeconds / 2);
  const hasCeiling = Math.max(followers.clustering, losses.followers.clustering) > LIKELY;
  if (hasCeiling || (tie < LIKELY && slowTieOf(sight) < LIKELY)) return null;

  const dropSeconds = medianOf(levelsAtLosses(nearestTo(runs, waits), backlogs));
  const heldSeconds = heldLevelOf(waits.sentSeconds, backlogs.seconds);
  const overshoots =
    isBaseKnown(waits) &&
    heldSeconds >
      Math.max(
        MAX_CEILING_SWING * dropSeconds,
        dropSeconds + MIN_OVERSHOOT_PACKETS * backlogs.packetSeconds,
      ) &&
    medianOf(waits.sortedSeconds) < MAX_MANAGED_SECONDS &&
    // A link of unknown kind may only have slowed down, and random losses come at any level.
    (link.kind === 'constant' || tie > SURE || sight.sawOnset) &&
    (!standOut || sight.sawOnset);
  if (overshoots) {
    const evidence = `Probes were dropped at a wait of about ${formatSeconds(dropSeconds, 2)}, though the queue was seen to hold ${formatSeconds(heldSeconds, 2)}.`;
    return { evidence, drops: 'early-drop' };
  }
  if (
    !backlogs.isPacketKnown ||
    followers.scattering < LIKELY ||
    (standOut && losses.followers.scattering < LIKELY)
  )
    return null;
  const evidence = `The load caused losses, but of ${followers.count} probes right behind a lost one, ${followers.count - followers.lost} got in: the queue was not full.`;
  return { evidence, drops: 'early-drop' };
}

/** Active queue management, in one queue that all flows share. */
export const aqm: QueueKind = {
  title: 'Active queue management',
  sizeless: 'The queue drops packets before it is full, so no one size describes it. Go by the waits.',
  omits: ['nonOverflowLossShare'],
  inProbes,
  inOwnLoad: ({ earlyDrops }) => earlyDrops,
  summary: (estimate) => `${lagSentence(estimate)} All flows share the queue, and so its drops.`,
  advice: (estimate) =>
    isUnnoticed(estimate) ? null : 'For less, give light flows a queue of their own with fq_codel or CAKE.',
};
