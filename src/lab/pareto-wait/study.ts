import { mean, median } from 'simple-statistics';
import { checkedSeed, eachWithin, oneOf, within } from '../../common/limits.js';
import type { Warning } from '../../common/warning.js';
import type { Interval } from '../../numerics/bootstrap.js';
import { meanInterval } from '../../numerics/mean-interval.js';
import { runJobs, type StudyOptions } from '../jobs.js';
import { stableLoad } from '../parameters.js';
import { brichetQuantile, chenKeltonSize, exactMeanWait, serviceVariation } from './formulas.js';
import { TransformApproximation } from './transform.js';

/** The arguments of `studyParetoWait`. The load is a share of the capacity, below 1. */
export interface ParetoWaitOptions extends StudyOptions {
  /** The service time has the tail (1 + x)^−alpha. */
  alpha?: number;
  load?: number;
  method?: 'both' | 'transform' | 'simulation';
  probabilities?: number[];
  /** In each replication. */
  customers?: number;
  replications?: number;
  /** The half-width, in probability, that the Chen-Kelton sample sizes aim at. */
  precision?: number;
}

/** Keyed by probability: "0.5", "0.99". */
type ByProbability<Value> = Record<string, Value>;

interface Replicated {
  /** The estimate to use: one huge service can carry a run, and so the mean, far off. */
  median: number;
  mean: number;
  /** Student's 95 % interval for that mean; null for a single run. */
  intervalForMean: Interval | null;
}

/** What `lab pareto-wait --json` prints. Waits are in the time unit of the service law. */
export interface ParetoWaitResult {
  schemaVersion: 1;
  settings: Required<Omit<ParetoWaitOptions, 'workers' | 'onProgress'>>;
  /** By the transform, unless the method is `simulation`. */
  quantiles: ByProbability<number>;
  transform: { quantiles: ByProbability<number>; tail: { wait: number; probability: number }[] } | null;
  simulation: { quantiles: ByProbability<Replicated>; meanWait: Replicated } | null;
  brichetQuantiles: ByProbability<number>;
  chenKeltonCustomers: ByProbability<number>;
  /** Null, like the next, where it is infinite. */
  exactMeanWait: number | null;
  serviceVariation: number | null;
  warnings: Warning[];
}

type Settings = ParetoWaitResult['settings'];
type Simulation = NonNullable<ParetoWaitResult['simulation']>;

const TAIL_POINTS = 48;
/** A simulated quantile is too low if so many times the right share of the waits lie above it. */
const NOTABLE_EXCESS = 1.3;

function resolveSettings(options: ParetoWaitOptions): Settings {
  const { alpha = 2.083333, load = 0.8, method = 'both', probabilities = [0.5, 0.8, 0.9, 0.99] } = options;
  const { customers = 1e6, replications = 20, precision = 0.003 } = options;
  return {
    alpha: within('alpha', alpha, { atLeast: 1.1, atMost: 1000 }, 'at 1 the mean service time is infinite'),
    load: stableLoad(load),
    method: oneOf('method', method, ['both', 'transform', 'simulation']),
    probabilities: eachWithin('quantile', probabilities, { above: 0, atMost: 0.999999 }).sort(
      (a, b) => a - b,
    ),
    customers: within('customers', customers, { atLeast: 1, atMost: 1e11, whole: true }),
    replications: within('replications', replications, { atLeast: 1, atMost: 100_000, whole: true }),
    precision: within('precision', precision, { atLeast: 1e-7, below: 0.5 }),
    seed: checkedSeed(options.seed),
  };
}

function byProbability<Value>(
  { probabilities }: Settings,
  valueOf: (probability: number, index: number) => Value,
): ByProbability<Value> {
  return Object.fromEntries(probabilities.map((probability, i) => [probability, valueOf(probability, i)]));
}

function solve(
  settings: Settings,
  solver: TransformApproximation,
): NonNullable<ParetoWaitResult['transform']> {
  const quantiles = byProbability(settings, (probability) => solver.quantile(probability));
  const shortest = solver.quantile(1 - 0.9 * settings.load);
  const longest = 10 * Math.max(100 * shortest, ...Object.values(quantiles));
  const tail = Array.from({ length: shortest > 0 ? TAIL_POINTS : 0 }, (_, i) => {
    const wait = shortest * (longest / shortest) ** (i / (TAIL_POINTS - 1));
    return { wait, probability: solver.tail(wait) };
  });
  // Further out, the error of the inversion shows.
  return { quantiles, tail: tail.filter(({ probability }) => probability > 1e-7) };
}

function replicated(values: number[]): Replicated {
  return {
    median: median(values),
    mean: mean(values),
    intervalForMean: values.length > 1 ? meanInterval(values) : null,
  };
}

async function simulate(settings: Settings, options: StudyOptions): Promise<Simulation> {
  const inputs = Array.from({ length: settings.replications }, (_, replication) => ({
    ...settings,
    replication,
  }));
  const runs = await runJobs('simulateWaits', inputs, 'replications', options);
  return {
    quantiles: byProbability(settings, (_, i) => replicated(runs.map((run) => run.quantiles[i]))),
    meanWait: replicated(runs.map((run) => run.meanWait)),
  };
}

function shortRunWarnings(
  simulation: Simulation,
  settings: Settings,
  solver: TransformApproximation,
): Warning[] {
  const missed = settings.probabilities.filter((probability) => {
    const wait = simulation.quantiles[probability].median;
    const shareAbove = wait > 0 ? solver.tail(wait) : settings.load;
    return shareAbove > NOTABLE_EXCESS * (1 - probability);
  });
  if (missed.length === 0) return [];
  const message = `By the transform, the simulation reads clearly low at ${missed.join(', ')}: its runs are too short for this load and tail.`;
  return [{ code: 'short-runs', message }];
}

/** Waiting-time quantiles of the M/Pareto/1 queue, after Fischer, Masi, Gross, Shortle and Brill. */
export async function studyParetoWait(options: ParetoWaitOptions = {}): Promise<ParetoWaitResult> {
  const settings = resolveSettings(options);
  const solver = new TransformApproximation(settings);
  const transform = settings.method === 'simulation' ? null : solve(settings, solver);
  const simulation = settings.method === 'transform' ? null : await simulate(settings, options);
  return {
    schemaVersion: 1,
    settings,
    quantiles: byProbability(
      settings,
      (p) => transform?.quantiles[p] ?? simulation?.quantiles[p].median ?? NaN,
    ),
    transform,
    simulation,
    brichetQuantiles: byProbability(settings, (probability) => brichetQuantile(settings, probability)),
    chenKeltonCustomers: byProbability(settings, (probability) =>
      chenKeltonSize(probability, settings.precision),
    ),
    exactMeanWait: exactMeanWait(settings),
    serviceVariation: serviceVariation(settings),
    warnings: simulation ? shortRunWarnings(simulation, settings, solver) : [],
  };
}
