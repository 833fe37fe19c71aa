// When a figure counts as right, and when as misleading.
import type { Figure } from '../estimate/report.js';
import type { Truth } from '../simulate/truth.js';
import type { FigureName } from './report.js';

/** With fewer dropped probes, nobody is asked to find the buffer. */
const OVERFLOW_DROPS = 10;
const FAR_OFF = 0.25;
const BOUND_SLACK = 0.15;

export const TOLERANCES: Record<FigureName, number> = {
  bufferPackets: 0.1,
  bufferSeconds: 0.1,
  crossCarriedBps: 0.03,
  crossOfferedBps: 0.1,
  capacityBps: 0.05,
};
export const FIGURE_NAMES = Object.keys(TOLERANCES) as FigureName[];

const isBuffer = (name: FigureName): boolean => name === 'bufferPackets' || name === 'bufferSeconds';

export function overflowed(truth: Truth): boolean {
  return truth.queue === 'drop-tail' && truth.probesDroppedAtBottleneck >= OVERFLOW_DROPS;
}

/** Whether an estimator is expected to find this figure in this run. */
export function isAskedFor(name: FigureName, truth: Truth): boolean {
  return Boolean(truth[name]) && (!isBuffer(name) || overflowed(truth));
}

/** A bound, or a value that the user gave, is no answer. */
export function answerOf(figure: Figure): number | null {
  return figure.status === 'estimated' ? figure.value : null;
}

export function relativeError(estimate: number | null, truth: number | null): number | null {
  return estimate !== null && truth ? estimate / truth - 1 : null;
}

export function covers({ low, high }: Figure, truth: number): boolean {
  return low !== null && high !== null && low <= truth && truth <= high;
}

/** No probe met a full queue, or the queue drops before it is full. */
export function isUnknowable(name: FigureName, truth: Truth): boolean {
  return isBuffer(name) && (truth.queue === 'red' || truth.probesDroppedAtBottleneck === 0);
}

/** Far off with an interval that misses, a lower bound well above the truth, or an estimate of the unknowable. */
export function misleads(name: FigureName, figure: Figure, truth: Truth): boolean {
  const trueValue = truth[name];
  const error = relativeError(figure.value, trueValue) ?? 0;
  if (figure.status === 'at-least')
    return error > BOUND_SLACK && (name !== 'bufferSeconds' || overflowed(truth));
  if (figure.status !== 'estimated') return false;
  return isUnknowable(name, truth) || (Math.abs(error) > FAR_OFF && !covers(figure, trueValue ?? NaN));
}
