import { LimitClock } from './limit-clock.js';
import { PlaceSigns } from './place.js';
import { Tally } from './tally.js';

/** The data that one host sends another, over all their connections or over the one that the user named. */
export class Path {
  readonly tally = new Tally();
  readonly limits = new LimitClock();
  readonly signs = new PlaceSigns();
  /** How many of its segments have been handed over as probes. */
  handedOver = 0;

  constructor(
    readonly id: string,
    /** For people. */
    readonly route: string,
  ) {}
}
