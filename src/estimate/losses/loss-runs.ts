// The losses, and the received probes next to them, which met almost the same queue.
import { medianOf, quantileOf, sortedCopy } from '../../numerics/order.js';
import { isLost, isTimed, type ProbeBatch } from '../../probes/batch.js';
import { longWaitOf, type Waits } from '../delay/waits.js';

/** The losses between two successive timed probes. */
export interface LossRun {
  /** The timed probe before the run; the next one comes after it. */
  before: number;
  sentSeconds: number[];
}

/** A received probe next to a loss. */
export interface Neighbour {
  at: number;
  gapSeconds: number;
  isBefore: boolean;
}

/** The neighbours that say most of what the lost probes met. */
export interface Nearest {
  neighbours: Neighbour[];
  /** False if the queue may have changed much between them and the losses. */
  areClose: boolean;
}

/** More runs would cost time and add no precision. */
const MOST_SAMPLED_RUNS = 5000;
/** The nearest neighbours: at least enough for a line and its interval, and at most this share of all. */
const NEAREST = { fewest: 14, mostShare: 0.4 };
/** Neighbours are best within the first share of the time that the long waits take to drain, and useless beyond the second. */
const CLOSE_DRAIN_SHARE = { best: 0.15, most: 0.45 };
/** Probes are evenly spaced if even the closest tenth of the gaps are half the usual one. */
const CLOSEST_SHARE = 0.1;
/** Evenly spaced probes' gaps differ by this factor, and must be kept or left together. */
const SAME_GAP_FACTOR = 1.01;

/** Losses at the very start or end have a neighbour on one side only, and are left out. */
export function lossRunsOf(probes: ProbeBatch, { length, index }: Waits): LossRun[] {
  const runs: LossRun[] = [];
  for (let before = 0; before + 1 < length; before++) {
    if (index[before + 1] - index[before] === 1) continue;
    const sentSeconds: number[] = [];
    let i = index[before] + 1;
    for (; !isTimed(probes.receivedSeconds[i]); i++) {
      if (isLost(probes.receivedSeconds[i])) sentSeconds.push(probes.sentSeconds[i]);
    }
    // A timed probe that these waits leave out begins a spell in another state.
    const isAdjacent = i === index[before + 1];
    // A copy has none of the spare room that pushing leaves, which is most of a short run's memory.
    if (isAdjacent && sentSeconds.length > 0) runs.push({ before, sentSeconds: sentSeconds.slice() });
  }
  return runs;
}

/** The lost probes in these runs. */
export const countLosses = (runs: readonly LossRun[]): number =>
  runs.reduce((sum, run) => sum + run.sentSeconds.length, 0);

/** Both sides of each run, or of an even sample of very many. */
export function neighboursOf(runs: readonly LossRun[], waits: Waits): Neighbour[] {
  const neighbours: Neighbour[] = [];
  const stride = Math.ceil(runs.length / MOST_SAMPLED_RUNS);
  for (let k = 0; k < runs.length; k += stride) {
    const { before, sentSeconds } = runs[k];
    neighbours.push(
      { at: before, gapSeconds: sentSeconds[0] - waits.sentSeconds[before], isBefore: true },
      {
        at: before + 1,
        gapSeconds: waits.sentSeconds[before + 1] - sentSeconds[sentSeconds.length - 1],
        isBefore: false,
      },
    );
  }
  return neighbours;
}

/** The neighbours nearest in time to their losses, in sending order; all of them if none are close. */
export function nearestTo(runs: readonly LossRun[], waits: Waits): Nearest {
  const all = neighboursOf(runs, waits);
  const gaps = sortedCopy(all.map(({ gapSeconds }) => gapSeconds));
  const drainSeconds = longWaitOf(waits);
  const fewestSeconds = quantileOf(gaps, NEAREST.fewest / gaps.length);
  const bestSeconds = Math.min(quantileOf(gaps, NEAREST.mostShare), CLOSE_DRAIN_SHARE.best * drainSeconds);
  const longestSeconds = SAME_GAP_FACTOR * Math.max(bestSeconds, fewestSeconds);
  // Evenly spaced probes are never side by side, however deep the buffer.
  const areClose =
    fewestSeconds < CLOSE_DRAIN_SHARE.most * drainSeconds &&
    quantileOf(gaps, CLOSEST_SHARE) < medianOf(gaps) / 2;
  return {
    neighbours: areClose ? all.filter(({ gapSeconds }) => gapSeconds <= longestSeconds) : all,
    areClose,
  };
}
