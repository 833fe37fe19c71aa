import { UsageError } from '../../common/errors.js';
import { checkedSeed, oneOf, within } from '../../common/limits.js';
import type { StudyOptions } from '../jobs.js';
import { roundRunLength } from '../parameters.js';
import { MIN_ITERATIONS, SCHEME_NAMES, type LoopRun, type SchemeName } from './iteration.js';
import type { LoopModel, LoopModelOptions } from './model.js';

/** The arguments of `studyLocalLoop`. With none it runs the paper's web users. */
export interface LocalLoopOptions extends StudyOptions, LoopModelOptions {
  /** Instead of `sources`: as many web users as would offer this share of the capacity, if nothing slowed them. */
  load?: number;
  /** Instead of `sources`: the most users with whom `targetShare` of the downloads keep this rate. */
  targetRateBps?: number;
  targetShare?: number;
  scheme?: SchemeName;
  /** Whether to simulate all flows directly as well. Default: true. */
  check?: boolean;
  references?: number;
  iterationPackets?: number;
  maxIterations?: number;
  /** Iteration stops once the goodput's drift and its interval's half-width are within this share. */
  tolerance?: number;
}

/** A run with its defaults filled in, as the result reports it. */
export type RunSettings = Omit<LoopRun, 'iterationsDone'>;

/** As in the paper's comparison with NS, where one connection of 30 is the reference. */
const SOURCES_PER_REFERENCE = 30;
const USUAL_ITERATION_PACKETS = 400_000;
const MAX_ITERATION_PACKETS = 1e8;

/** Long enough for half of the users to click, and for a few thousand downloads in all. */
function usualIterationPackets({ traffic, sources, downloadPackets, maxWindowPackets }: LoopModel): number {
  const needed =
    traffic === 'web' ? downloadPackets * Math.max(sources / 2, 3000) : 5 * maxWindowPackets * sources;
  if (needed <= MAX_ITERATION_PACKETS) return roundRunLength(Math.max(USUAL_ITERATION_PACKETS, needed));
  throw new UsageError(
    `an iteration would take over ${MAX_ITERATION_PACKETS} packets; use fewer sources or smaller downloads, or set the iteration packets`,
  );
}

/** Throws `UsageError` if the number of users is set in two ways, or in a way that the traffic does not have. */
export function refuseContradictions({ sources, load, targetRateBps, traffic }: LocalLoopOptions): void {
  if ([sources, load, targetRateBps].filter((value) => value !== undefined).length > 1)
    throw new UsageError('give only one of sources, load and target rate: each sets the number of users');
  if (load !== undefined && traffic === 'ftp')
    throw new UsageError('ftp sources always fill the link, so give their number instead of a load');
}

/**
 * Fills in the method's defaults, which depend on the model's size. Throws `UsageError` for a value past its
 * limits.
 */
export function resolveRun(model: LoopModel, options: LocalLoopOptions): RunSettings {
  const {
    scheme = '2',
    references = Math.ceil(model.sources / SOURCES_PER_REFERENCE),
    iterationPackets = usualIterationPackets(model),
    maxIterations = 24,
  } = options;
  return {
    model,
    scheme: oneOf('scheme', scheme, SCHEME_NAMES),
    references: within('references', references, { atLeast: 1, atMost: model.sources, whole: true }),
    iterationPackets: within('iteration packets', iterationPackets, { atLeast: 1000, atMost: 1e10 }),
    maxIterations: within('iterations', maxIterations, {
      atLeast: MIN_ITERATIONS,
      atMost: 1000,
      whole: true,
    }),
    tolerance: within('tolerance', options.tolerance ?? 0.02, { atLeast: 0, below: 1 }),
    targetShare: within('target share', options.targetShare ?? 0.95, { above: 0, below: 1 }),
    seed: checkedSeed(options.seed),
  };
}
