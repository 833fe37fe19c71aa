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

const MIN_OUTAGE_PROBES = 20;

/** Losses at the very start or end have a neighbour on one side only, and are left out. */
export function lossRunsOf(probes: ProbeBatch, { length, index }: Waits): LossRun[] {
  const runs: LossRun[] = [];
  for (let before = 0; before + 1 < length; before++) {
    if (index[before + 1] - index[before] === 1) continue;
    const sentSeconds: number[] = [];
    for (let i = index[before] + 1; i < index[before + 1]; i++) {
      if (isLost(probes.receivedSeconds[i])) sentSeconds.push(probes.sentSeconds[i]);
    }
    if (sentSeconds.length > 0) runs.push({ before, sentSeconds });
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

export function neighboursOf(runs: readonly LossRun[], waits: Waits): Neighbour[] {
  const neighbours: Neighbour[] = [];
  for (const { before, sentSeconds } of runs) {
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

const MIN_CLOSE_NEIGHBOURS = 16;
const CLOSE_SHARE = 0.4;

/** The neighbours nearest in time to their losses, in sending order. */
export function closest(neighbours: readonly Neighbour[]): Neighbour[] {
  const gaps = sortedCopy(neighbours.map(({ gapSeconds }) => gapSeconds));
  const longestSeconds = 1.01 * quantileOf(gaps, Math.max(CLOSE_SHARE, MIN_CLOSE_NEIGHBOURS / gaps.length));
  return neighbours.filter(({ gapSeconds }) => gapSeconds <= longestSeconds);
}
