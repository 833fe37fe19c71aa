import { sumSimple } from 'simple-statistics';
import type { Warning } from '../../common/warning.js';
import type { Interval } from '../../numerics/bootstrap.js';
import { meanFlowsOf } from '../fluid-run.js';
import { runJobs, type StudyOptions } from '../jobs.js';
import { deferredFlowsOf, resolveSettings, type SnapshotOptions, type SnapshotSettings } from './settings.js';
import type { Compensation } from './snapshots.js';
import {
  distanceFrom,
  fairQueueingLaw,
  fairQueueingMean,
  shortestFirstMean,
  startedFlowsLaw,
  startedFlowsMean,
  type FlowCountLaw,
} from './theory.js';

/** The law of the number of flows in progress, as one method found it. */
export interface FlowCountEstimate {
  meanFlows: number;
  /** The chance of 0, 1, 2… flows. */
  distribution: number[];
  /** The total-variation distance from `theory.law`; null where there is none. */
  distance: number | null;
}

interface SnapshotEstimate extends FlowCountEstimate {
  compensation: Compensation;
  /** 95 %, of sampling error alone. */
  interval: Interval;
  /** Under `sjf`, the flows whose service has begun. These alone are exactly Poisson. */
  started: FlowCountEstimate | null;
}

interface ConventionalEstimate extends FlowCountEstimate {
  flows: number;
  seconds: number;
  realisedLoad: number;
}

/** What `lab snapshot --json` prints. */
export interface SnapshotResult {
  schemaVersion: 1;
  settings: SnapshotSettings;
  /** With the chosen compensation. */
  meanFlows: number;
  flowsPerSecond: number;
  meanTransferSeconds: number;
  /** The chosen compensation first. All serve the same flows. */
  estimates: SnapshotEstimate[];
  /** One run, after a hundredth, a tenth and all of its length. */
  conventional: ConventionalEstimate[];
  theory: {
    /** Null, like the next two, for `sjf-N`. */
    meanFlows: number | null;
    law: FlowCountLaw['name'] | null;
    distribution: number[] | null;
    fqMeanFlows: number;
    sjfMeanFlows: number;
    sjfStartedFlows: number;
  };
  warnings: Warning[];
}

const BATCHES = 20;
const FEWEST_THEORY_COUNTS = 10;
const NORMAL_95 = 1.96;
const NOTABLE_ERROR = 0.03;

function lawOf({ discipline, load }: SnapshotSettings): FlowCountLaw | null {
  const deferred = deferredFlowsOf(discipline);
  if (deferred === 0) return fairQueueingLaw(load);
  return deferred === Infinity ? startedFlowsLaw(load) : null;
}

function flowsPerSecondOf({ load, shape, capacityBps, smallestFlowBytes }: SnapshotSettings): number {
  return (load * capacityBps * (shape - 1)) / (8 * smallestFlowBytes * shape);
}

function estimateOf(distribution: number[], law: FlowCountLaw | null): FlowCountEstimate {
  return {
    meanFlows: meanFlowsOf(distribution),
    distribution,
    distance: law && distanceFrom(law, distribution),
  };
}

function pooledShares(histograms: number[][], total: number): number[] {
  const length = Math.max(...histograms.map((histogram) => histogram.length));
  return Array.from(
    { length },
    (_, flows) => sumSimple(histograms.map((counts) => counts[flows] ?? 0)) / total,
  );
}

async function estimateBySnapshots(
  settings: SnapshotSettings,
  compensation: Compensation,
  options: StudyOptions,
): Promise<SnapshotEstimate> {
  const { snapshots } = settings;
  const deferred = deferredFlowsOf(settings.discipline);
  const inputs = Array.from({ length: BATCHES }, (_, batch) => {
    return {
      ...settings,
      deferred,
      compensation,
      batch,
      snapshots: Math.floor((snapshots + batch) / BATCHES),
    };
  });
  const batches = await runJobs('takeSnapshots', inputs, `snapshots (${compensation})`, options);
  const pooled = (which: 'all' | 'started'): FlowCountEstimate =>
    estimateOf(
      pooledShares(
        batches.map((batch) => batch[which]),
        snapshots,
      ),
      lawOf(settings),
    );
  const all = pooled('all');
  const variance = sumSimple(all.distribution.map((share, flows) => share * (flows - all.meanFlows) ** 2));
  const halfWidth = NORMAL_95 * Math.sqrt(variance / (snapshots - 1));
  return {
    compensation,
    ...all,
    interval: { low: Math.max(0, all.meanFlows - halfWidth), high: all.meanFlows + halfWidth },
    started: deferred === Infinity ? pooled('started') : null,
  };
}

async function simulateConventionally(
  settings: SnapshotSettings,
  options: StudyOptions,
): Promise<ConventionalEstimate[]> {
  const { conventionalFlows, discipline } = settings;
  if (conventionalFlows === 0) return [];
  const checkpoints = [100, 10, 1].map((divisor) => conventionalFlows / divisor);
  const run = { ...settings, deferred: deferredFlowsOf(discipline), warmUp: 0, checkpoints, stream: 0 };
  const [reached] = await runJobs('simulateFluid', [run], 'conventional simulation', options);
  return reached.map(({ shares, realisedLoad }, i) => ({
    flows: checkpoints[i],
    seconds: checkpoints[i] / flowsPerSecondOf(settings),
    realisedLoad,
    ...estimateOf(shares, lawOf(settings)),
  }));
}

function theoryOf(settings: SnapshotSettings, { distribution }: FlowCountEstimate): SnapshotResult['theory'] {
  const law = lawOf(settings);
  const fqMeanFlows = fairQueueingMean(settings.load);
  const sjfMeanFlows = shortestFirstMean(settings.load, settings.shape);
  return {
    meanFlows: law && (law.name === 'geometric' ? fqMeanFlows : sjfMeanFlows),
    law: law && law.name,
    distribution:
      law &&
      Array.from({ length: Math.max(FEWEST_THEORY_COUNTS, distribution.length) }, (_, flows) =>
        law.probabilityOf(flows),
      ),
    fqMeanFlows,
    sjfMeanFlows,
    sjfStartedFlows: startedFlowsMean(settings.load),
  };
}

function biasWarnings({ compensation, interval }: SnapshotEstimate, exactMean: number | null): Warning[] {
  if (compensation !== 'repaired') {
    const message = `The compensation "${compensation}" is biased at any window; it is here for comparison.`;
    return [{ code: 'biased-compensation', message }];
  }
  if (exactMean === null || interval.high > (1 - NOTABLE_ERROR) * exactMean) return [];
  const message =
    'The mean falls short of the theory by more than chance; a larger window looks further back.';
  return [{ code: 'window-too-short', message }];
}

/** The number of active flows on a link with heavy-tailed flow sizes, by Addie's snapshot simulation. */
export async function studySnapshots(options: SnapshotOptions = {}): Promise<SnapshotResult> {
  const settings = resolveSettings(options);
  const estimates: SnapshotEstimate[] = [];
  for (const compensation of new Set<Compensation>([settings.compensation, 'repaired', 'extra-bytes']))
    estimates.push(await estimateBySnapshots(settings, compensation, options));
  const [chosen] = estimates;
  const theory = theoryOf(settings, chosen);
  const flowsPerSecond = flowsPerSecondOf(settings);
  return {
    schemaVersion: 1,
    settings,
    meanFlows: chosen.meanFlows,
    flowsPerSecond,
    meanTransferSeconds: chosen.meanFlows / flowsPerSecond,
    estimates,
    conventional: await simulateConventionally(settings, options),
    theory,
    warnings: biasWarnings(chosen, theory.meanFlows),
  };
}
