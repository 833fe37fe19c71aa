import { quantileOf, sortedCopy } from '../../numerics/order.js';
import { isLost, type ProbeBatch } from '../../probes/batch.js';
import type { Waits } from '../delay/waits.js';

/** The losses between two successive timed probes. */
export interface LossRun {
  /** The timed probe before the run; the next one comes after it. */
  before: number;
  sentSeconds: number[];
}

/** A received probe next to a loss: it met almost the same queue. */
export interface Neighbour {
  at: number;
  gapSeconds: number;
  isBefore: boolean;
}

export interface Nearest {
  neighbours: Neighbour[];
  /** False if the queue may have changed much between them and the losses. */
  areClose: boolean;
}

const MIN_OUTAGE_PROBES = 20;
const MOST_SAMPLED_RUNS = 5000;
const MIN_NEAREST = 14;
const NEAREST_SHARE = 0.4;
/** Of the time that the longest queues take to drain. */
const CLOSE_DRAIN_SHARE = 0.15;

/** Losses at the very start or end have a neighbour on one side only, and are left out. */
export function lossRunsOf(probes: ProbeBatch, { length, index }: Waits): LossRun[] {
  const runs: LossRun[] = [];
  for (let before = 0; before + 1 < length; before++) {
    if (index[before + 1] - index[before] === 1) continue;
    const sentSeconds: number[] = [];
    for (let i = index[before] + 1; i < index[before + 1]; i++) {
      if (isLost(probes.receivedSeconds[i])) sentSeconds.push(probes.sentSeconds[i]);
    }
    // A copy has none of the spare room that pushing leaves, which is most of a short run's memory.
    if (sentSeconds.length > 0) runs.push({ before, sentSeconds: sentSeconds.slice() });
  }
  return runs;
}

/** A full queue lets probes in as it drains. A silence far longer than that is a path that was down. */
export function withoutOutages(runs: LossRun[], waits: Waits): LossRun[] {
  const usualProbes =
    runs.length >= 5 ? quantileOf(sortedCopy(runs.map(({ sentSeconds }) => sentSeconds.length)), 0.75) : 1;
  const drainSeconds = quantileOf(waits.sortedSeconds, 0.99);
  return runs.filter(
    ({ sentSeconds }) =>
      sentSeconds.length < MIN_OUTAGE_PROBES * usualProbes ||
      sentSeconds[sentSeconds.length - 1] - sentSeconds[0] < 2 * drainSeconds,
  );
}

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

/** The neighbours nearest in time to their losses, in sending order. */
export function nearestTo(runs: readonly LossRun[], waits: Waits): Nearest {
  const all = neighboursOf(runs, waits);
  const gaps = sortedCopy(all.map(({ gapSeconds }) => gapSeconds));
  const closeSeconds = CLOSE_DRAIN_SHARE * quantileOf(waits.sortedSeconds, 0.99);
  const fewestSeconds = quantileOf(gaps, MIN_NEAREST / gaps.length);
  const usualSeconds = quantileOf(gaps, NEAREST_SHARE);
  const longestSeconds = 1.01 * Math.max(Math.min(usualSeconds, closeSeconds), fewestSeconds);
  // Evenly spaced probes are never side by side, however deep the buffer.
  const areClose = fewestSeconds < 3 * closeSeconds && quantileOf(gaps, 0.1) < 0.5 * quantileOf(gaps, 0.6);
  return {
    neighbours: areClose ? all.filter(({ gapSeconds }) => gapSeconds <= longestSeconds) : all,
    areClose,
  };
}
