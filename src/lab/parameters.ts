import { within } from '../common/limits.js';

/** Returns the load, as a share of the capacity, or throws `UsageError` unless it is above 0 and below 1. */
export const stableLoad = (load: number): number =>
  within('load', load, { above: 0, below: 1 }, 'from 1 on, the queue grows for ever');

/** For run lengths that are worked out from a time budget: 123,456 becomes 120,000. */
export const roundRunLength = (length: number): number => Math.ceil(Number(length.toPrecision(2)));
