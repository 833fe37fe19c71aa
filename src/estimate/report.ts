import type { Warning } from '../common/warning.js';
import type { FlowSummary, ProbeTraits } from '../probes/flow.js';

type FigureStatus = 'estimated' | 'given' | 'at-least' | 'unknown';

/** One number and how far to trust it. `low` and `high` bound a 95 % interval; what does not apply is null. */
export interface Figure {
  status: FigureStatus;
  value: number | null;
  low: number | null;
  high: number | null;
  /** Why the figure is a bound or unknown, and what to do about it. */
  reason: string | null;
}

/** The paper's five moments, null where the probes leave one undefined. */
export interface Moments {
  lossProbability: number | null;
  utilization: number | null;
  responseSeconds: number | null;
  conditionalLoss: number | null;
  conditionalNonLoss: number | null;
}

export const SCHEME_IDS = ['I', 'II', 'III', 'IV', 'V', 'VI', 'VII', 'VIII', 'IX', 'X', 'XI'] as const;
export type SchemeId = (typeof SCHEME_IDS)[number];

export type SchemeStatus =
  'ok' | 'no-loss' | 'no-solution' | 'several-solutions' | 'unbounded' | 'capacity-unknown' | 'no-data';

export interface SchemeResult {
  id: SchemeId;
  status: SchemeStatus;
  bufferPackets: number | null;
  /** May be known while the buffer is not. */
  crossPacketsPerSecond: number | null;
  /** Null when the status is `ok`. */
  reason: string | null;
}

/** The recommended estimate. */
export interface Estimate {
  capacityBps: Figure;
  /** The mean backlog that a packet meets when the buffer overflows. */
  bufferSeconds: Figure;
  bufferBytes: Figure;
  /** The packet in service included. */
  bufferPackets: Figure;
  queueLimit: 'packets' | 'bytes' | 'unknown';
  crossOfferedBps: Figure;
  crossCarriedBps: Figure;
  availableBps: Figure;
  /** Of all packets at the bottleneck, the probes included. */
  meanPacketBytes: Figure;
  waitP50Seconds: Figure;
  waitP90Seconds: Figure;
  waitP99Seconds: Figure;
  /** The share of the losses that were not overflows. */
  nonOverflowLossShare: Figure;
}

/** The delay of an empty path, as last seen. Plain JSON, so it can be stored. */
export interface BaseDelay {
  /** Receive time minus send time, the offset between the clocks included. */
  delaySeconds: number;
  /** When it held, on the sender's clock. */
  atSeconds: number;
  driftPpm: number;
  /** How long before `atSeconds` the queue was last seen empty. */
  ageSeconds: number;
  /** `smallest-delay`: the queue was never seen empty, so the true base delay may be lower. */
  source: 'given' | 'empty-queue' | 'remembered' | 'smallest-delay';
}

export interface AnalyzeOptions {
  capacityBps?: number;
  /** The mean size of all packets at the bottleneck. */
  packetBytes?: number;
  baseDelaySeconds?: number;
  /** `baseDelay` from the report on the same path's previous window. It is dropped if the route changed. */
  rememberedBase?: BaseDelay | null;
}

/** What `analyze --json` prints. */
export interface Report {
  schemaVersion: 1;
  flow: FlowSummary;
  input: ProbeTraits & {
    /** The first send time, on the sender's clock. */
    startSeconds: number | null;
    durationSeconds: number;
    probesPerSecond: number | null;
    probeBytes: number | null;
  };
  baseDelay: BaseDelay | null;
  moments: Moments;
  schemes: SchemeResult[];
  estimate: Estimate;
  warnings: Warning[];
}
