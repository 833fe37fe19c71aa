import { chunk, extent, max, mean } from 'simple-statistics';
import type { Warning } from '../../common/warning.js';
import { Random } from '../../numerics/random.js';
import { meanFlowsOf, type FluidRun } from '../fluid-run.js';
import { runJobs, type StudyOptions } from '../jobs.js';
import { fairQueueingMean } from '../snapshot/theory.js';
import { runStatistics, type RunStatistics } from './run-statistics.js';
import { resolveSettings, type SharingOptions, type SharingSettings } from './settings.js';
import { transfersPerSecond, type TransferFigures } from './tcp-run.js';

/** The number of flows in progress under one model, over all its runs. */
export interface SharingEstimate extends RunStatistics {
  /** The work that really arrived. Short heavy-tailed runs mostly get less than the nominal load. */
  realisedLoad: { mean: number; min: number; max: number };
  meanTransferSeconds: number;
  flowsOfRuns: number[];
  /** The same statistics, had the runs stopped after so many flows. */
  byLength: (RunStatistics & { flows: number })[];
}

/** The estimate under TCP, for one pair of window and buffer. */
export interface TcpEstimate extends SharingEstimate, Omit<TransferFigures, 'meanFlows' | 'realisedLoad'> {
  windowPackets: number;
  bufferPackets: number;
  /** The share of the time that the link idles although transfers are open. */
  stalledShare: number;
}

/** What `lab sharing --json` prints. Theory gives ρ / (1 − ρ) flows, whatever the sizes: 1.5 at a load of 0.6. */
export interface SharingResult {
  schemaVersion: 1;
  settings: SharingSettings;
  /** Under processor sharing or, if the model is `tcp`, with the first window and buffer. */
  meanFlows: number;
  theoryMeanFlows: number;
  processorSharing: SharingEstimate | null;
  tcp: TcpEstimate[];
  warnings: Warning[];
}

const CHECKPOINTS = 12;
/** The paper's, for processor sharing. */
const WARM_UP_SHARE = 0.05;
const CHECKPOINT_RESAMPLES = 1000;
const NOTABLE_ERROR = 0.05;
const NOTABLE_GROWTH = 1.3;

/** Run i has the same stream in every case, so all windows and buffers are given the same files. */
function planRuns(runs: number, flows: number): Pick<FluidRun, 'warmUp' | 'checkpoints' | 'stream'>[] {
  const checkpoints = Array.from({ length: CHECKPOINTS }, (_, i) => (flows * (i + 1)) / CHECKPOINTS);
  return Array.from({ length: runs }, (_, run) => ({
    warmUp: WARM_UP_SHARE * flows,
    checkpoints,
    stream: run + 1,
  }));
}

function estimateOf(
  runs: { meanFlows: number[]; realisedLoad: number }[],
  flows: number,
  settings: SharingSettings,
): SharingEstimate {
  const random = new Random(settings.seed);
  const flowsAt = (checkpoint: number): number[] => runs.map((run) => run.meanFlows[checkpoint]);
  const flowsOfRuns = flowsAt(CHECKPOINTS - 1);
  const statistics = runStatistics(flowsOfRuns, settings.resamples, random);
  const loads = runs.map((run) => run.realisedLoad);
  const [lowestLoad, highestLoad] = extent(loads);
  return {
    ...statistics,
    realisedLoad: { mean: mean(loads), min: lowestLoad, max: highestLoad },
    meanTransferSeconds: statistics.meanFlows / transfersPerSecond(settings.load, settings),
    flowsOfRuns,
    byLength: Array.from({ length: CHECKPOINTS }, (_, i) => ({
      flows: (flows * (i + 1)) / CHECKPOINTS,
      ...(i === CHECKPOINTS - 1 ? statistics : runStatistics(flowsAt(i), CHECKPOINT_RESAMPLES, random)),
    })),
  };
}

async function shareIdeally(settings: SharingSettings, options: StudyOptions): Promise<SharingEstimate> {
  const inputs = planRuns(settings.runs, settings.flows).map((plan) => ({
    ...settings,
    ...plan,
    deferred: 0,
  }));
  const runs = await runJobs('simulateFluid', inputs, 'processor sharing', options);
  const figures = runs.map((checkpoints) => ({
    meanFlows: checkpoints.map(({ shares }) => meanFlowsOf(shares)),
    realisedLoad: checkpoints[CHECKPOINTS - 1].realisedLoad,
  }));
  return estimateOf(figures, settings.flows, settings);
}

async function shareByTcp(settings: SharingSettings, options: StudyOptions): Promise<TcpEstimate[]> {
  const cases = settings.buffersPackets.flatMap((bufferPackets) =>
    settings.windowsPackets.map((windowPackets) => ({ windowPackets, bufferPackets })),
  );
  const plans = planRuns(settings.tcpRuns, settings.tcpFlows);
  const inputs = cases.flatMap((tcpCase) => plans.map((plan) => ({ ...settings, ...plan, ...tcpCase })));
  const allRuns = await runJobs('simulateTransfers', inputs, 'TCP transfers', options);
  return chunk(allRuns, settings.tcpRuns).map((runs, i) => {
    const occupiedShare = mean(runs.map((run) => run.occupiedShare));
    const linkBusyShare = mean(runs.map((run) => run.linkBusyShare));
    return {
      ...cases[i],
      ...estimateOf(runs, settings.tcpFlows, settings),
      maxFlows: max(runs.map((run) => run.maxFlows)),
      lossProbability: mean(runs.map((run) => run.lossProbability)),
      occupiedShare,
      linkBusyShare,
      stalledShare: Math.max(0, occupiedShare - linkBusyShare),
    };
  });
}

function shortRunWarnings(ideal: SharingEstimate | null, theoryMeanFlows: number): Warning[] {
  if (!ideal || Math.abs(ideal.meanFlows / theoryMeanFlows - 1) <= NOTABLE_ERROR) return [];
  const message =
    'Processor sharing misses its exact mean by over 5 %: the runs are too short for this load and tail, and no interval allows for that.';
  return [{ code: 'short-runs', message }];
}

/** In a steady state the second half of a run is like the first; under overload the time average doubles. */
function pileUpWarnings(tcp: TcpEstimate[]): Warning[] {
  return tcp
    .filter(
      ({ medianFlows, byLength }) => medianFlows > NOTABLE_GROWTH * byLength[CHECKPOINTS / 2 - 1].medianFlows,
    )
    .map(({ windowPackets, bufferPackets }) => ({
      code: 'transfers-pile-up',
      message: `With window ${windowPackets} and buffer ${bufferPackets} the transfers were still piling up when the runs ended, so those figures are too low.`,
    }));
}

/** Flows on a shared link, under processor sharing and under TCP, after Altman, Rojas-Mora and Jiménez. */
export async function studySharing(options: SharingOptions = {}): Promise<SharingResult> {
  const settings = resolveSettings(options);
  const processorSharing = settings.model === 'tcp' ? null : await shareIdeally(settings, options);
  const tcp = settings.model === 'ps' ? [] : await shareByTcp(settings, options);
  const theoryMeanFlows = fairQueueingMean(settings.load);
  return {
    schemaVersion: 1,
    settings,
    meanFlows: (processorSharing ?? tcp[0]).meanFlows,
    theoryMeanFlows,
    processorSharing,
    tcp,
    warnings: [...shortRunWarnings(processorSharing, theoryMeanFlows), ...pileUpWarnings(tcp)],
  };
}
