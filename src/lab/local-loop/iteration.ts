import {
  convergenceOf,
  environmentOf,
  fairnessOf,
  isFairRatio,
  type Convergence,
  type Environment,
  type Fairness,
} from './results/checks.js';
import { Connection } from './users/connection.js';
import { figuresOf, type FlowFigures } from './results/figures.js';
import { expectedPacketsPerSecond } from './results/formulas.js';
import { Loop } from './network/loop.js';
import type { LoopModel } from './model.js';
import { QueueScheme } from './schemes/queue-scheme.js';
import { RateScheme } from './schemes/rate-scheme.js';
import type { Scheme } from './schemes/scheme.js';
import { WindowScheme } from './schemes/window-scheme.js';
import { goodPacketsPerSecond, joinPeriods, sumCounts, Tally, type Period } from './results/tally.js';

/** The paper's three fixed-point schemes, and the simulation of every flow. */
export const SCHEME_NAMES = ['0', '1', '2', 'direct'] as const;
/** How the sources that are not reference connections are stood in for; `direct` simulates them all. */
export type SchemeName = (typeof SCHEME_NAMES)[number];
/** The fewest that leave enough, after the first third is dropped, to judge the drift and the interval. */
export const MIN_ITERATIONS = 9;

/** All that one run of a scheme needs, as plain data that a worker thread can take. */
export interface LoopRun {
  model: LoopModel;
  scheme: SchemeName;
  /** How many of the sources are exact connections; in a direct simulation all are. */
  references: number;
  /** About so many pass the shared router in an iteration. */
  iterationPackets: number;
  maxIterations: number;
  tolerance: number;
  targetShare: number;
  seed: number;
  /** In shared memory: each iteration adds 1, so that another thread can show the progress. */
  iterationsDone: Int32Array;
}

/** What a run measured over its kept iterations, and how far that can be trusted. */
export interface LoopOutcome {
  scheme: SchemeName;
  references: number;
  reference: FlowFigures;
  /** Null, like the next, without cross flows. */
  cross: FlowFigures | null;
  fairness: Fairness | null;
  convergence: Convergence;
  /** Null for ftp traffic. */
  environment: Environment | null;
  iterationSeconds: number;
  /** The first third is a warm-up, and left out of every figure. A goodput is null if no such source was on. */
  iterations: { referenceGoodputBps: number | null; crossGoodputBps: number | null }[];
}

interface Iteration {
  reference: Period;
  cross: Period;
}

const SCHEMES = { 0: RateScheme, 1: QueueScheme, 2: WindowScheme };
/** The gain falls as 2 / (iteration + 1), from the first of these to the second. */
const [FIRST_GAIN, LAST_GAIN] = [0.5, 0.15];

const kept = (iterations: Iteration[]): Iteration[] => iterations.slice(Math.ceil(iterations.length / 3));
const hasDelivered = ({ counts }: Period): boolean => counts.delivered > 0 && counts.onSeconds > 0;

function populate(loop: Loop, run: LoopRun, reference: Tally, cross: Tally): Scheme | null {
  const scheme = run.scheme === 'direct' ? null : new SCHEMES[run.scheme](loop);
  for (let source = 0; source < run.model.sources; source++) {
    if (!scheme) new Connection(loop, reference);
    else if (source < run.references) scheme.addReference(reference);
    else scheme.addCrossFlow(cross);
  }
  return scheme;
}

function convergenceAfter(iterations: Iteration[], { model, tolerance }: LoopRun): Convergence {
  return convergenceOf(
    kept(iterations).map(({ reference }) => reference.counts),
    model,
    tolerance,
  );
}

/** The reference can look settled while the cross flows are still on their way to its rate. */
function mayStop(iterations: Iteration[], run: LoopRun): boolean {
  const { isPrecise, drift } = convergenceAfter(iterations, run);
  const [reference, cross] = (['reference', 'cross'] as const).map((group) =>
    goodPacketsPerSecond(sumCounts(kept(iterations).map((iteration) => iteration[group].counts))),
  );
  const hasCrossFlows = !Number.isNaN(cross);
  return isPrecise && Math.abs(drift) <= run.tolerance && (!hasCrossFlows || isFairRatio(reference / cross));
}

function outcomeOf(iterations: Iteration[], iterationSeconds: number, run: LoopRun): LoopOutcome | null {
  const { model, scheme, targetShare } = run;
  const referencePeriod = joinPeriods(kept(iterations).map(({ reference }) => reference));
  const crossPeriod = joinPeriods(kept(iterations).map(({ cross }) => cross));
  const convergence = convergenceAfter(iterations, run);
  if (!Number.isFinite(convergence.drift)) return null;
  const reference = figuresOf(referencePeriod, model, targetShare);
  const cross = hasDelivered(crossPeriod) ? figuresOf(crossPeriod, model, targetShare) : null;
  const goodputBpsOf = (period: Period): number | null =>
    hasDelivered(period) ? 8 * model.packetBytes * goodPacketsPerSecond(period.counts) : null;
  return {
    scheme,
    references: scheme === 'direct' ? model.sources : run.references,
    reference,
    cross,
    fairness: cross && fairnessOf(reference, cross),
    convergence,
    environment: environmentOf(referencePeriod.counts, model),
    iterationSeconds,
    iterations: iterations.map((iteration) => ({
      referenceGoodputBps: goodputBpsOf(iteration.reference),
      crossGoodputBps: goodputBpsOf(iteration.cross),
    })),
  };
}

/**
 * Runs the loop, refitting the scheme after each iteration, until the reference's goodput has settled. The simulation
 * goes on from one iteration to the next, so there is one warm-up in all. Null if the references delivered too little.
 */
export function iterateLoop(run: LoopRun): LoopOutcome | null {
  const loop = new Loop(run.model, run.seed, SCHEME_NAMES.indexOf(run.scheme));
  const [referenceTally, crossTally] = [new Tally(), new Tally()];
  const scheme = populate(loop, run, referenceTally, crossTally);
  const iterationSeconds = run.iterationPackets / expectedPacketsPerSecond(run.model);
  const iterations: Iteration[] = [];
  for (let count = 1; count <= run.maxIterations; count++) {
    const endSeconds = count * iterationSeconds;
    loop.runUntil(endSeconds);
    const [reference, cross] = [referenceTally.take(endSeconds), crossTally.take(endSeconds)];
    iterations.push({ reference, cross });
    Atomics.add(run.iterationsDone, 0, 1);
    const gain = Math.max(LAST_GAIN, Math.min(FIRST_GAIN, 2 / (count + 1)));
    if (hasDelivered(reference) && hasDelivered(cross)) scheme?.update(reference.counts, cross.counts, gain);
    if (count >= MIN_ITERATIONS && mayStop(iterations, run)) break;
  }
  return outcomeOf(iterations, iterationSeconds, run);
}
