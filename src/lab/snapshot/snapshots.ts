import { Random } from '../../numerics/random.js';
import { SharedLink } from '../shared-link.js';
import { powerIntegral } from './theory.js';

/** The ways to make up for the flows that a snapshot leaves out; the first is the default. */
export const COMPENSATIONS = ['repaired', 'extra-bytes', 'none'] as const;
/** How a snapshot makes up for the flows that it leaves out; `none` shows the bias of not doing so. */
export type Compensation = (typeof COMPENSATIONS)[number];

/** Sizes are in units of the smallest flow, and times in the time that it takes alone. */
interface SnapshotBatch {
  load: number;
  shape: number;
  /** The n of SJF-n. */
  deferred: number;
  /** The paper's W: a flow is drawn only if it arrived within W times its mean transfer time. */
  window: number;
  compensation: Compensation;
  snapshots: number;
  seed: number;
  batch: number;
}

/** How many snapshots held 0, 1, 2… flows. */
interface FlowCounts {
  all: number[];
  started: number[];
}

// Keeps ages and sizes finite. At the smallest shape allowed, it changes one flow in 1e14.
const MAX_LOG_SIZE = 640;

/**
 * The mean number of flows that one snapshot draws, ρ W / (1 − ρ), which sets its cost.
 *
 * @example
 * flowsPerSnapshot(0.5, 10); // 10
 */
export const flowsPerSnapshot = (load: number, window: number): number => (load * window) / (1 - load);

/**
 * Draws the flows of one snapshot, and serves them up to time 0.
 *
 * The paper draws flows by size and then sorts them by age. The same Poisson process in the plane of age and size is
 * drawn here by age, oldest first, which needs no sort: at any age the flows above a cutoff size are kept.
 */
function takeSnapshot(batch: SnapshotBatch, link: SharedLink, random: Random): void {
  const { load, shape, window, compensation } = batch;
  const allFlows = flowsPerSnapshot(load, window);
  // Nothing is left out after this age, and one flow in `shape` is older.
  const completeAge = window / (1 - load);
  const olderFlows = allFlows / shape;
  let previousAge = 0;
  link.clear();
  for (let rank = random.exponential(1); rank < allFlows; rank += random.exponential(1)) {
    let age = (completeAge * (allFlows - rank)) / (allFlows - olderFlows);
    let cutoff = 1;
    let stretch = 1;
    if (rank < olderFlows) {
      const workKept = rank / olderFlows;
      const logCutoff = Math.min(MAX_LOG_SIZE, -Math.log(workKept) / (shape - 1));
      cutoff = Math.exp(logCutoff);
      age = completeAge * cutoff;
      if (compensation === 'extra-bytes') stretch = 1 / (1 - load * (1 - workKept));
      // Serving at the rate that the omitted flows leave over is the same as shortening the past.
      if (compensation === 'repaired')
        age = (1 - load) * age + load * completeAge * (1 + powerIntegral(logCutoff, 2 - shape));
    }
    if (link.flows > 0) link.serve(previousAge - age);
    const size = random.pareto(cutoff, shape);
    link.add(size, size * stretch);
    previousAge = age;
  }
  link.serve(previousAge);
}

function countIn(histogram: number[], flows: number): void {
  while (histogram.length <= flows) histogram.push(0);
  histogram[flows]++;
}

/** Takes a batch of independent snapshots, and counts how many found 0, 1, 2… flows. */
export function takeSnapshots(batch: SnapshotBatch): FlowCounts {
  // Stream 0 is the conventional run's. Every compensation and discipline sees the same flows.
  const random = new Random(batch.seed, batch.batch + 1);
  const link = new SharedLink(batch.deferred);
  const counts: FlowCounts = { all: [], started: [] };
  for (let i = 0; i < batch.snapshots; i++) {
    takeSnapshot(batch, link, random);
    countIn(counts.all, link.flows);
    countIn(counts.started, link.startedFlows);
  }
  return counts;
}
