import { mean } from 'simple-statistics';
import type { Interval } from '../../../numerics/bootstrap.js';
import { meanInterval } from '../../../numerics/mean-interval.js';
import type { FlowFigures } from './figures.js';
import type { LoopModel } from '../model.js';
import { goodPacketsPerSecond, sumCounts, type Counts } from './tally.js';

/** Whether the iterations have stopped moving, and how well they fix the goodput. */
export interface Convergence {
  /** The goodput of the later kept iterations over that of the earlier, less 1. */
  drift: number;
  /** 95 %, taking the kept iterations as independent batches. */
  goodputIntervalBps: Interval;
  /** The drift is within the tolerance, or within what chance gives. */
  isSettled: boolean;
  /** The interval's half-width is within the tolerance. */
  isPrecise: boolean;
}

/** The means that the reference connections drew, over the nominal ones, less 1. */
export interface Environment {
  downloadError: number;
  thinkError: number;
}

/** A fixed point is fair if the reference connection and a cross flow have the same mean rate and mean queue. */
export interface Fairness {
  /** Reference over cross flow. */
  goodputRatio: number;
  /** Reference less cross flow. */
  queueDifferencePackets: number;
  isFair: boolean;
}

const FAIR_RATE_ERROR = 0.05;
const FAIR_QUEUE_ERROR = 0.25;
/** Queues that are nearly always empty need not agree in proportion. */
const NEGLIGIBLE_PACKETS = 0.5;

/**
 * Takes the goodput as g = Σ delivered / Σ on-time, and its error from the residuals delivered − g · on-time.
 * `tolerance` is relative: halves with 100 and 101 packets a second drift by 0.01, and are settled at 0.02.
 */
export function convergenceOf(iterations: Counts[], model: LoopModel, tolerance: number): Convergence {
  const goodputOf = (part: Counts[]): number => goodPacketsPerSecond(sumCounts(part));
  const goodput = goodputOf(iterations);
  const half = Math.floor(iterations.length / 2);
  const drift = goodputOf(iterations.slice(half)) / goodputOf(iterations.slice(0, half)) - 1;
  // The goodput is a ratio of two sums, so each iteration enters by its residual.
  const meanOnSeconds = mean(iterations.map(({ onSeconds }) => onSeconds));
  const residuals = iterations.map(
    ({ delivered, onSeconds }) => (delivered - goodput * onSeconds) / meanOnSeconds,
  );
  const error = meanInterval(residuals).high / goodput;
  const goodputBps = 8 * model.packetBytes * goodput;
  return {
    drift,
    goodputIntervalBps: { low: goodputBps * Math.max(0, 1 - error), high: goodputBps * (1 + error) },
    // The difference of two halves has twice the error of the whole.
    isSettled: Math.abs(drift) <= Math.max(tolerance, 2 * error),
    isPrecise: error <= tolerance,
  };
}

/** Drawn mean / nominal mean − 1, so downloads of 45 packets for 50 give −0.1. Null until both have been drawn. */
export function environmentOf(counts: Counts, model: LoopModel): Environment | null {
  if (counts.downloads === 0 || counts.thinks === 0) return null;
  return {
    downloadError: counts.downloadPackets / counts.downloads / model.downloadPackets - 1,
    thinkError: counts.thinkSeconds / counts.thinks / model.thinkSeconds - 1,
  };
}

/** Whether a reference connection's goodput over a cross flow's is within 5 % of 1. */
export const isFairRatio = (goodputRatio: number): boolean => Math.abs(goodputRatio - 1) <= FAIR_RATE_ERROR;

/** Fair if the goodputs agree within 5 %, and the mean queues within 25 % or half a packet. */
export function fairnessOf(reference: FlowFigures, cross: FlowFigures): Fairness {
  const goodputRatio = reference.goodputBps / cross.goodputBps;
  const queueDifferencePackets = reference.queuedPackets - cross.queuedPackets;
  const allowedPackets = Math.max(NEGLIGIBLE_PACKETS, FAIR_QUEUE_ERROR * reference.queuedPackets);
  return {
    goodputRatio,
    queueDifferencePackets,
    isFair: isFairRatio(goodputRatio) && Math.abs(queueDifferencePackets) <= allowedPackets,
  };
}
