import type { Warning } from '../common/warning.js';
import type { FlowSummary, ProbeTraits } from '../probes/flow.js';
import type { QueueName } from './kinds/table.js';

/**
 * One number and how far to trust it. `low` and `high` bound a 95 % interval; what does not apply is null.
 * The library exports this as `Figure`: programs extend it and fill it freely, which a union would forbid.
 */
export interface FigureFields {
  status: 'estimated' | 'given' | 'at-least' | 'unknown';
  value: number | null;
  low: number | null;
  high: number | null;
  /** Why the figure is a bound or unknown, and what to do about it. */
  reason: string | null;
}

/** A figure as a report holds it, which narrows on its `status`. The library exports it as `ReportedFigure`. */
export type Figure = FigureFields &
  (
    | { status: 'estimated'; value: number; low: number; high: number }
    | { status: 'given'; value: number }
    | { status: 'at-least'; value: number; reason: string }
    | { status: 'unknown'; reason: string }
  );

/** The paper's five moments, null where the probes leave one undefined. */
export interface Moments {
  lossProbability: number | null;
  utilization: number | null;
  responseSeconds: number | null;
  conditionalLoss: number | null;
  conditionalNonLoss: number | null;
}

/**
 * The paper's numerals for its schemes, each of which solves a pair of moments for the buffer and the cross
 * traffic.
 */
export const SCHEME_IDS = ['I', 'II', 'III', 'IV', 'V', 'VI', 'VII', 'VIII', 'IX', 'X', 'XI'] as const;
/** One of the paper's schemes: I to X assume exponential service times, and XI constant ones. */
export type SchemeId = (typeof SCHEME_IDS)[number];

/** Whether a scheme found one queue that fits its two moments, or why not. */
export type SchemeStatus =
  | 'ok'
  | 'no-loss'
  | 'no-solution'
  | 'several-solutions'
  | 'unbounded'
  | 'capacity-unknown'
  | 'no-data'
  | 'not-poisson';

/** One scheme's answer. The buffer counts the packet in service. */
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
  /** The bucket of a policer or a shaper. */
  burstBytes: Figure;
  /** The median wait while the link is loaded. */
  loadedWaitSeconds: Figure;
}

/** The keys of the estimate that hold a figure. */
export type FigureName = Exclude<keyof Estimate, 'queueLimit'>;

/** `slotted`: served in bursts, as by Wi-Fi, LTE or DOCSIS. */
export type LinkName = 'constant' | 'varying' | 'slotted' | 'unknown';

/** What kind of bottleneck this is, for programs and in plain words. */
export interface Diagnosis {
  /** `none`: the link was never seen loaded. */
  queue: QueueName;
  link: LinkName;
  /** Both of the above in a few words: "Drop-tail queue, on a link of constant rate". */
  title: string;
  /** Why, in a sentence. */
  evidence: string;
  /** What it means for calls and games. */
  summary: string;
  /** What to do next; null if nothing needs doing. */
  advice: string | null;
  /** The figures that make no sense for this bottleneck, and that a display should leave out. */
  inapplicable: FigureName[];
}

/** `outage`: nothing got through, for longer than a full queue explains. */
export type PeriodState = 'idle' | 'loaded' | 'outage';

/** A stretch of the trace in one state. Its times count from `input.startSeconds`. */
export interface Period {
  startSeconds: number;
  endSeconds: number;
  state: PeriodState;
  sent: number;
  lost: number;
  waitP50Seconds: Figure;
  waitP90Seconds: Figure;
  crossCarriedBps: Figure;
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

/** What the caller knows of the path, and which probes to use. What is left out is inferred. */
export interface AnalyzeOptions {
  capacityBps?: number;
  /** The mean size of all packets at the bottleneck. */
  packetBytes?: number;
  baseDelaySeconds?: number;
  /** `baseDelay` from the report on the same path's previous window. It is dropped if the route changed. */
  rememberedBase?: BaseDelay | null;
  /** `estimate.capacityBps` from an earlier window. It serves where these probes neither show one nor contradict it. */
  rememberedCapacity?: Figure | null;
  /** Analyze only the probes sent from this long after the first one. */
  startSeconds?: number;
  /** Analyze only the probes sent until this long after the first one. */
  endSeconds?: number;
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
  diagnosis: Diagnosis;
  estimate: Estimate;
  periods: Period[];
  warnings: Warning[];
}
