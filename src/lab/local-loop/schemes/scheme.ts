import type { Counts, Tally } from '../results/tally.js';

/** A simplified description of the cross flows, which is fitted again and again to the reference connections. */
export interface Scheme {
  addReference(tally: Tally): void;
  addCrossFlow(tally: Tally): void;
  /** Moves the description by `gain` (0 to 1) of the way to what the last iteration saw. Both groups delivered packets. */
  update(reference: Counts, cross: Counts, gain: number): void;
}
