// The fourth stage: how full the queue was, and where in it the probes were lost. It measures and does not judge.
import { excessEvidence } from '../../numerics/evidence.js';
import type { ProbeFlow } from '../../probes/flow.js';
import { Occupancy } from '../buffer/occupancy.js';
import { queueLimitOf } from '../buffer/queue-limit.js';
import { isBaseKnown, type Waits } from '../delay/waits.js';
import { fullPacketSeconds, type Link } from '../link/link.js';
import { backlogsOf } from '../link/varying-rate.js';
import type { Estimate } from '../report.js';
import { Levels } from './levels.js';
import { countLosses, lossRunsOf, nearestTo, type LossRun, type Nearest } from './loss-runs.js';
import { splitLosses, type LossSplit, type Roomy } from './random-loss.js';
import { followersOf, liftOf, type Followers, type Lift } from './signs.js';

/** The queue's levels and the losses among them, while the link was loaded. */
export interface Losses extends LossSplit {
  /** Empty also where the input does not say which probes were lost. */
  runs: LossRun[];
  /** The probes of the idle spells, and their losses. */
  idle: Roomy;
  /** Null unless the capacity and the cross packets' sizes are known. */
  occupancy: Occupancy | null;
  /** In packets where the queue may count those, and otherwise as `backlogs`. */
  levels: Levels;
  /** The waits; on a varying link, what they would be at the mean rate. */
  backlogs: Levels;
  /** What the queue counts, should the high runs be overflows. */
  queueLimit: Estimate['queueLimit'];
  /** Of the high runs. */
  nearest: Nearest;
  /** Of all the runs. */
  lift: Lift;
  /** The evidence that the load caused the losses: they rise with the queue, or spare the idle spells. */
  tie: number;
  /** Within half a packet's time of the high runs' losses. */
  followers: Followers;
}

/** `waits` are those of the loaded spells. */
export function lossesOf({ probes, traits }: ProbeFlow, waits: Waits, link: Link, idle: Roomy): Losses {
  const { capacity, crossSizes, curve } = link;
  const isCountable = capacity.value !== null && crossSizes !== null && link.kind !== 'slotted' && !curve;
  const occupancy = isCountable ? new Occupancy(waits, crossSizes, capacity.value! / 8) : null;
  const packetSeconds = occupancy?.crossSeconds ?? link.latticeStepSeconds ?? fullPacketSeconds(link);
  const backlogs = curve
    ? Levels.byBacklog(waits, backlogsOf(waits, curve), packetSeconds)
    : Levels.byWait(waits, packetSeconds);
  const runs = traits.lossOrder === 'known' ? lossRunsOf(probes, waits) : [];

  const byBacklog = splitLosses(runs, waits, backlogs, idle);
  const limit = occupancy ? queueLimitOf(nearestTo(byBacklog.highRuns, waits), waits, occupancy) : 'unknown';
  const levels =
    occupancy && runs.length > 0 && limit !== 'bytes' ? Levels.byCount(waits, occupancy) : backlogs;
  const split = levels === backlogs ? byBacklog : splitLosses(runs, waits, levels, idle);
  const lift = liftOf(runs, waits, levels);
  const lost = countLosses(runs);
  const loadedShare = (waits.length + lost) / (waits.length + lost + idle.probes);
  return {
    ...split,
    runs,
    idle,
    occupancy,
    levels,
    backlogs,
    queueLimit: isBaseKnown(waits) ? limit : 'unknown',
    nearest: nearestTo(split.highRuns, waits),
    lift,
    tie: lift.evidence + excessEvidence(lost, lost + idle.lost, loadedShare),
    followers: followersOf(split.highRuns, waits, levels.packetSeconds / 2),
  };
}
