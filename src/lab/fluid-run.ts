import { Random } from '../numerics/random.js';
import { drawFlowSize } from './flow-sizes.js';
import { SharedLink } from './shared-link.js';

/** Time is in mean gaps between arrivals, so a run of length 1000 has about 1000 flows. */
export interface FluidRun {
  load: number;
  shape: number | null;
  /** The n of SJF-n; 0 is processor sharing. */
  deferred: number;
  warmUp: number;
  /** When to take stock, counted from the end of the warm-up. The run ends at the last. */
  checkpoints: number[];
  seed: number;
  stream: number;
}

interface FluidCheckpoint {
  /** The share of the time since the warm-up with 0, 1, 2… flows. */
  shares: number[];
  /** The work that arrived in that time, over the time. */
  realisedLoad: number;
}

/**
 * Σ n · shares[n], from the shares of the time with 0, 1, 2… flows.
 *
 * @example
 * meanFlowsOf([0.5, 0.25, 0.25]); // 0.75
 */
export const meanFlowsOf = (shares: number[]): number =>
  shares.reduce((sum, share, flows) => sum + share * flows, 0);

/** Roughly how many flows take a few seconds to simulate: each costs more when more are active. */
export const affordableFlows = (load: number): number => 3.3e7 / (1 + load / (1 - load) / 25);

/** Feeds the link for a while, and returns the work that came. Poisson arrivals can be cut off at any instant. */
function feed(link: SharedLink, { load, shape }: FluidRun, duration: number, random: Random): number {
  let work = 0;
  let left = duration;
  for (let gap = random.exponential(1); gap < left; gap = random.exponential(1)) {
    link.serve(gap);
    left -= gap;
    const size = drawFlowSize(random, load, shape);
    link.add(size);
    work += size;
  }
  link.serve(left);
  return work;
}

/** A conventional simulation: every flow, in time order, from an empty link. */
export function simulateFluid(run: FluidRun): FluidCheckpoint[] {
  const random = new Random(run.seed, run.stream);
  const link = new SharedLink(run.deferred);
  feed(link, run, run.warmUp, random);
  link.timeWith.fill(0);
  let work = 0;
  return run.checkpoints.map((elapsed, i) => {
    work += feed(link, run, elapsed - (run.checkpoints[i - 1] ?? 0), random);
    return { shares: link.timeWith.map((time) => time / elapsed), realisedLoad: work / elapsed };
  });
}
