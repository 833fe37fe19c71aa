import { UsageError } from '../../common/errors.js';
import { checkedSeed, eachWithin, oneOf, within } from '../../common/limits.js';
import { affordableFlows } from '../fluid-run.js';
import type { StudyOptions } from '../jobs.js';
import { roundRunLength, stableLoad } from '../parameters.js';
import { PAYLOAD_BYTES, type TcpNetwork } from './tcp-run.js';

/** The arguments of `studySharing`. The load is a share of the capacity, below 1. */
export interface SharingOptions extends StudyOptions, Partial<TcpNetwork> {
  load?: number;
  sizes?: 'pareto' | 'exponential';
  /** Of the Pareto sizes. */
  shape?: number;
  /** `ps` is processor sharing. */
  model?: 'both' | 'ps' | 'tcp';
  runs?: number;
  /** How many flows a run of processor sharing sees on average, after its warm-up. */
  flows?: number;
  resamples?: number;
  /** TCP's largest windows. Each is run with each buffer. */
  windowsPackets?: number[];
  buffersPackets?: number[];
  tcpRuns?: number;
  tcpFlows?: number;
}

/** The options with their defaults filled in, as the result reports them. */
export interface SharingSettings extends Required<Omit<SharingOptions, 'workers' | 'onProgress' | 'shape'>> {
  /** Null for exponential sizes. */
  shape: number | null;
}

const PAPER_CAPACITY_BPS = 40e6;
const PAPER_ACCESS_BPS = 100e6;
/** The default TCP runs have about so many packets in all. */
const PACKET_BUDGET = 4.8e7;
const RUNS = { atLeast: 2, atMost: 10_000, whole: true };
const FLOWS = { atLeast: 100, atMost: 1e10, whole: true };
const PACKETS = { atLeast: 1, atMost: 1e7, whole: true };

function resolveShape({ sizes = 'pareto', shape }: SharingOptions): number | null {
  if (oneOf('sizes', sizes, ['pareto', 'exponential']) === 'pareto')
    return within('shape', shape ?? 1.5, { above: 1 }, 'from 1 down, the mean size is infinite');
  if (shape !== undefined) throw new UsageError('exponential sizes have no shape');
  return null;
}

function resolveNetwork(options: Partial<TcpNetwork>): TcpNetwork {
  const { capacityBps = PAPER_CAPACITY_BPS, roundTripSeconds = 0.0004, meanFileBytes = 200_000 } = options;
  // Never slower beside the bottleneck than in the paper, or the queue would form elsewhere.
  const { accessBps = PAPER_ACCESS_BPS * Math.max(1, capacityBps / PAPER_CAPACITY_BPS) } = options;
  return {
    capacityBps: within('capacity', capacityBps, { atLeast: 1e4, atMost: 1e12 }),
    accessBps: within('access rate', accessBps, { atLeast: 1e4 }),
    roundTripSeconds: within('round trip', roundTripSeconds, { atLeast: 0, atMost: 10 }),
    meanFileBytes: within('file size', meanFileBytes, { atLeast: 10 * PAYLOAD_BYTES, atMost: 1e9 }),
  };
}

/** Fills in the defaults and the run lengths. Throws `UsageError` for a value past its limits. */
export function resolveSettings(options: SharingOptions): SharingSettings {
  const {
    load = 0.6,
    sizes = 'pareto',
    model = 'both',
    runs = 100,
    tcpRuns = 5,
    resamples = 10_000,
  } = options;
  const network = resolveNetwork(options);
  const windowsPackets = eachWithin('window', options.windowsPackets ?? [8, 20, 100], PACKETS);
  const buffersPackets = eachWithin('buffer', options.buffersPackets ?? [64], PACKETS);
  const allTcpRuns = within('TCP runs', tcpRuns, RUNS) * windowsPackets.length * buffersPackets.length;
  const runLength = (flows: number): number => Math.max(FLOWS.atLeast, roundRunLength(flows));
  const {
    flows = runLength(affordableFlows(stableLoad(load)) / within('runs', runs, RUNS)),
    tcpFlows = runLength((PACKET_BUDGET * PAYLOAD_BYTES) / (network.meanFileBytes * allTcpRuns)),
  } = options;
  return {
    load: stableLoad(load),
    sizes,
    shape: resolveShape(options),
    model: oneOf('model', model, ['both', 'ps', 'tcp']),
    runs: within('runs', runs, RUNS),
    flows: within('flows', flows, FLOWS),
    resamples: within('resamples', resamples, { atLeast: 100, atMost: 1e6, whole: true }),
    ...network,
    windowsPackets,
    buffersPackets,
    tcpRuns,
    tcpFlows: within('TCP flows', tcpFlows, FLOWS),
    seed: checkedSeed(options.seed),
  };
}
