// Fair queueing gives the probes a queue of their own. The link is nearly always busy, and yet a probe waits only
// for its turn: a packet or so of each other flow, drawn afresh each time. A FIFO that busy has a long memory.
import { formatSeconds } from '../../common/units.js';
import { countUpTo, medianOf, quantileOf } from '../../numerics/order.js';
import { hasMemory } from '../delay/memory.js';
import { isBaseKnown, longWaitOf, meanGapOf, type Waits } from '../delay/waits.js';
import { countLosses } from '../losses/loss-runs.js';
import { heldLevelOf } from '../losses/signs.js';
import { LOADED_BUSY_SHARE } from '../periods/spells.js';
import type { Spacing } from '../spacing.js';
import { MAX_CEILING_SWING } from './aqm.js';
import type { Claim, QueueKind, Sight } from './kind.js';
import { isUnnoticed, lagSentence } from './lag.js';

/** A thin flow is never the one that is dropped; this allows for stray losses. */
const MAX_LOSS_ODDS = 0.003;
/** A FIFO's long waits lie 6.6 medians up if they fall off exponentially; turns end at about 2. */
const MAX_TAIL_MEDIANS = 3.5;
/** The shortest turn is under so many times the range of the turns; a steady FIFO stands on a higher floor. */
const MAX_FLOOR_RANGES = 4;
const FLOOR_QUANTILE = 0.05;
/** A round of a few flows' packets takes less, even at 2 Mbit/s. Longer waits with no memory are a radio asleep. */
const MAX_TURN_SECONDS = 0.03;
/** Evenly spaced probes beat against the link's packets, which looks like memory at some lags but not at all. */
const BEAT_LAG_GAPS = [0, 1, 2, 4];
/** Enough probes to find memory if there is any, and more than a passing spell of noise has. */
const MIN_PROBES = 300;
/** Beside a transfer of ours the spell is known to be no noise. */
const MIN_PROBES_BESIDE_TRANSFER = 150;

/** The waits stay within a turn: short, with a top, and on no high floor. */
function staysWithinTurn(waits: Waits, idleShare: number, spacing: Spacing): boolean {
  const [longSeconds, floorSeconds] = [longWaitOf(waits), quantileOf(waits.sortedSeconds, FLOOR_QUANTILE)];
  // Poisson probes come close enough together to show the memory of a FIFO that is hardly ever idle.
  const wouldShowMemory = spacing === 'poisson' && idleShare < FLOOR_QUANTILE * 2;
  const lagsSeconds = (spacing === 'periodic' ? BEAT_LAG_GAPS : [0]).map(
    (gaps) => longSeconds + gaps * meanGapOf(waits),
  );
  const remembered = lagsSeconds.map((lag) => hasMemory(waits.sentSeconds, waits.waitSeconds, lag));
  // Waits that never come near zero could be a steady queue, and then any memory counts.
  const standsOnFloor = floorSeconds > medianOf(waits.sortedSeconds) / 3;
  return (
    longSeconds < MAX_TURN_SECONDS &&
    (wouldShowMemory || longSeconds < MAX_TAIL_MEDIANS * medianOf(waits.sortedSeconds)) &&
    heldLevelOf(waits.sentSeconds, waits.waitSeconds) < MAX_CEILING_SWING * longSeconds &&
    floorSeconds < MAX_FLOOR_RANGES * (longSeconds - floorSeconds) &&
    !(standsOnFloor ? remembered.some(Boolean) : remembered.every(Boolean))
  );
}

function inProbes({
  waits,
  sawOnset,
  spacing,
  link,
  transferBps,
  losses: { runs, idle },
}: Sight): Claim | null {
  const { length, sortedSeconds, empty } = waits;
  const idleShare =
    countUpTo(sortedSeconds, empty ? empty.centreSeconds + waits.resolutionSeconds / 2 : 0) / length;
  // An idle radio's waits have no memory either, so something else must show that the link is busy.
  const isBusy = (sawOnset || link.kind === 'constant') && 1 - idleShare > LOADED_BUSY_SHARE;
  const isSpared = countLosses(runs) / length - idle.lost / (idle.probes || 1) <= MAX_LOSS_ODDS;
  if (
    length < (transferBps ? MIN_PROBES_BESIDE_TRANSFER : MIN_PROBES) ||
    !isBaseKnown(waits) ||
    !isBusy ||
    !isSpared ||
    !staysWithinTurn(waits, idleShare, spacing)
  )
    return null;
  return {
    evidence:
      `The link was busy for ${Math.round(100 * (1 - idleShare))} % of the probes, yet hardly any waited over ` +
      `${formatSeconds(longWaitOf(waits), 2)} and no backlog built up. Strict priority for the probes would look the same.`,
  };
}

/** fq_codel, CAKE, SFQ and the like. */
export const fair: QueueKind = {
  title: 'Fair queueing',
  sizeless: 'Each flow has a queue of its own, so no one size describes the buffer.',
  omits: ['nonOverflowLossShare', 'crossOfferedBps'],
  inProbes,
  inOwnLoad: ({ isolation }) => isolation,
  summary: (estimate) =>
    isUnnoticed(estimate)
      ? `${lagSentence(estimate)} Light flows pass the heavy ones by.`
      : 'Light flows, such as calls and games, pass the heavy ones by. A heavy flow waits only behind itself.',
  advice: () => null,
};
