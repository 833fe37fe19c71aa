import { UsageError } from '../../common/errors.js';
import { checkedSeed, oneOf, within } from '../../common/limits.js';
import { affordableFlows } from '../fluid-run.js';
import type { StudyOptions } from '../jobs.js';
import { roundRunLength, stableLoad } from '../parameters.js';
import { COMPENSATIONS, flowsPerSnapshot, type Compensation } from './snapshots.js';

/** The arguments of `studySnapshots`. The load is a share of the capacity, below 1. */
export interface SnapshotOptions extends StudyOptions {
  load?: number;
  /** Of the Pareto flow sizes. */
  shape?: number;
  /** `fq`, `sjf`, or `sjf-N`, which defers the N largest flows. */
  discipline?: string;
  /** How the flows that are left out are made up for. */
  compensation?: Compensation;
  /** The paper's W. */
  window?: number;
  snapshots?: number;
  /** The length of the conventional simulation; 0 leaves it out. */
  conventionalFlows?: number;
  /** These two set the scale of times and rates, and change no count. */
  capacityBps?: number;
  smallestFlowBytes?: number;
}

/** The options with their defaults filled in, as the result reports them. */
export type SnapshotSettings = Required<Omit<SnapshotOptions, 'workers' | 'onProgress'>>;

const PAPER_WINDOW = 10;
const PAPER_SNAPSHOTS = 1e6;
const PAPER_CONVENTIONAL_FLOWS = 6.6e6;
const MAX_FLOWS_PER_SNAPSHOT = 1e6;

/** The n of SJF-n. */
export function deferredFlowsOf(discipline: string): number {
  if (discipline === 'fq') return 0;
  if (discipline === 'sjf') return Infinity;
  if (/^sjf-\d{1,6}$/.test(discipline)) return Number(discipline.slice('sjf-'.length));
  throw new UsageError(
    `discipline must be fq, sjf or sjf-N, such as sjf-3, not ${JSON.stringify(discipline)}`,
  );
}

/** The paper's window suits its own setting. The past matters for longer at a higher load or with a lighter tail. */
function usualWindow(load: number, shape: number): number {
  return Math.max(PAPER_WINDOW, Math.round(Math.min(10, 27 * (shape - 1)) / (1 - load)));
}

/** Fills in the defaults and the run lengths. Throws `UsageError` for a value past its limits. */
export function resolveSettings(options: SnapshotOptions): SnapshotSettings {
  const { load = 0.726, shape = 1.1, discipline = 'fq', compensation = 'repaired' } = options;
  stableLoad(load);
  within('shape', shape, { atLeast: 1.05, atMost: 100 }, 'nearer to 1, flow sizes overflow');
  deferredFlowsOf(discipline);
  const window = within('window', options.window ?? usualWindow(load, shape), { atLeast: 1, atMost: 1e9 });
  const flowsEach = flowsPerSnapshot(load, window);
  if (flowsEach > MAX_FLOWS_PER_SNAPSHOT) {
    throw new UsageError(
      `a snapshot at load ${load} and window ${window} has over ${MAX_FLOWS_PER_SNAPSHOT} flows; lower one of them`,
    );
  }
  const {
    snapshots = roundRunLength(Math.max(2, Math.min(PAPER_SNAPSHOTS, affordableFlows(load) / flowsEach))),
    conventionalFlows = roundRunLength(Math.min(PAPER_CONVENTIONAL_FLOWS, affordableFlows(load))),
  } = options;
  return {
    load,
    shape,
    discipline,
    compensation: oneOf('compensation', compensation, COMPENSATIONS),
    window,
    snapshots: within('snapshots', snapshots, { atLeast: 2, atMost: 1e10, whole: true }),
    conventionalFlows: within('conventional flows', conventionalFlows, {
      atLeast: 0,
      atMost: 1e11,
      whole: true,
    }),
    capacityBps: within('capacity', options.capacityBps ?? 8e6, { above: 0 }),
    smallestFlowBytes: within('smallest flow', options.smallestFlowBytes ?? 1000, { above: 0 }),
    seed: checkedSeed(options.seed),
  };
}
