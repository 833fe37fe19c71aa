// When a figure counts as right, and when as misleading.
import type { Figure } from '../estimate/report.js';
import type { Truth } from '../simulate/truth.js';
import type { FigureName } from './report.js';

/** With fewer drops, nobody is asked to find the buffer. */
const OVERFLOW_DROPS = 10;
/** An error that would change what an operator does. */
const FAR_OFF = 0.25;
/** The truth is a mean, and a bound from the longest wait may lie this far above it. */
const BOUND_SLACK = 0.15;

/** The relative error within which each figure counts as right. */
export const TOLERANCES: Record<FigureName, number> = {
  bufferPackets: 0.1,
  bufferSeconds: 0.1,
  crossCarriedBps: 0.03,
  crossOfferedBps: 0.1,
  capacityBps: 0.05,
  burstBytes: 0.25,
};
/** The figures that are scored, in the order in which they are reported. */
export const SCORED_FIGURES = Object.keys(TOLERANCES) as FigureName[];

const isBuffer = (name: FigureName): boolean => name === 'bufferPackets' || name === 'bufferSeconds';

/** A byte limit lets small probes in when it is full, so there the drops of all packets count. */
const dropsOf = (truth: Truth): number =>
  truth.bufferLimitBytes ? truth.packetsDropped : truth.probesDroppedAtBottleneck;

/** Whether a drop-tail queue was full often enough to be measured. */
export function overflowed(truth: Truth): boolean {
  return truth.queue === 'drop-tail' && dropsOf(truth) >= OVERFLOW_DROPS;
}

/** In the figure's unit. Where few probes were dropped, the backlog is that which all dropped packets met. */
export function trueValueOf(name: FigureName, truth: Truth): number | null {
  if (name !== 'bufferSeconds' || truth.probesDroppedAtBottleneck >= OVERFLOW_DROPS) return truth[name];
  return truth.overflowWaitSeconds ?? truth.bufferSeconds;
}

/** Whether an estimator is expected to find this figure in this run. */
export function isAskedFor(name: FigureName, truth: Truth): boolean {
  return Boolean(trueValueOf(name, truth)) && (!isBuffer(name) || overflowed(truth));
}

/** A bound, or a value that the user gave, is no answer. */
export function answerOf(figure: Figure): number | null {
  return figure.status === 'estimated' ? figure.value : null;
}

/** estimate / truth − 1, so 110 for 100 is 0.1. Null if either is missing, or the truth is 0. */
export function relativeError(estimate: number | null, truth: number | null): number | null {
  return estimate !== null && truth ? estimate / truth - 1 : null;
}

/** Whether the figure's 95 % interval holds the truth. */
export function covers({ low, high }: Figure, truth: number): boolean {
  return low !== null && high !== null && low <= truth && truth <= high;
}

/** A buffer that never overflowed or that drops before it is full, or a bucket that the link does not have. */
export function isUnknowable(name: FigureName, truth: Truth): boolean {
  if (name === 'burstBytes') return !truth.burstBytes;
  return isBuffer(name) && (truth.queue !== 'drop-tail' || dropsOf(truth) === 0);
}

/** Far off with an interval that misses, a lower bound well above the truth, or an estimate of the unknowable. */
export function misleads(name: FigureName, figure: Figure, truth: Truth): boolean {
  const trueValue = trueValueOf(name, truth);
  const error = relativeError(figure.value, trueValue) ?? 0;
  if (figure.status === 'at-least')
    return error > BOUND_SLACK && (name !== 'bufferSeconds' || overflowed(truth));
  if (figure.status !== 'estimated') return false;
  return isUnknowable(name, truth) || (Math.abs(error) > FAR_OFF && !covers(figure, trueValue ?? NaN));
}
