import type { FigureFields, SchemeId } from '../estimate/report.js';
import type { Scenario } from '../simulate/scenario.js';

/** `told`: given the capacity, and the base delay if the queue hardly ever emptied. `blind`: given nothing. */
export type Mode = 'told' | 'blind';
/** The estimate that `analyze` leads with, two simple baselines, or one of the paper's schemes. */
export type EstimatorId = `recommended-${Mode}` | 'loss-pairs' | 'delay-range' | SchemeId;
/** What the estimators are compared on. */
export type Quantity = 'bufferPackets' | 'bufferSeconds' | 'crossOfferedBps';
/** The figures of the recommended estimate that have a truth. */
export type FigureName = Quantity | 'crossCarriedBps' | 'capacityBps' | 'burstBytes';

/** A value and its 95 % bootstrap interval over the runs. An infinite or undefined number is null. */
export interface Statistic {
  value: number | null;
  low: number | null;
  high: number | null;
}

/** Errors are relative: estimate / truth − 1. Shares run from 0 to 1. */
export interface EstimatorScore {
  estimator: EstimatorId;
  answeredShare: number;
  /** Of all runs, so giving no answer is a miss. */
  withinTenPercentShare: number;
  /** These four are over the runs with an answer. */
  bias: Statistic;
  variance: Statistic;
  rmse: Statistic;
  /** The reference scheme's mean squared error over this estimator's. */
  relativeEfficiency: Statistic;
  convergence: { probes: number; answeredShare: number; rmse: Statistic }[];
}

/** Every estimator of one quantity, over the same runs. */
export interface Comparison {
  quantity: Quantity;
  /** For the buffer, only the runs in which it overflowed count. */
  runs: number;
  /** The lowest RMSE among the schemes that answered in half the runs or more. */
  bestScheme: SchemeId | null;
  /** The best of them that was not exact in every run, since any ratio to an exact one is 0. */
  referenceScheme: SchemeId | null;
  scores: EstimatorScore[];
}

/** How often each kind was named right, and what it was called instead. */
export interface Confusion {
  runs: number;
  rightShare: number;
  /** Neither right nor a refusal to answer. */
  wrongShare: number;
  /** Runs by the true kind, then by the kind named. A pair that never came up is left out. */
  counts: Record<string, Record<string, number>>;
}

/** Of the diagnosis from the probes alone. */
export interface DiagnosisScore {
  queue: Confusion;
  link: Confusion;
}

/** Scenarios whose runs are pooled. */
export interface GroupResult {
  name: string;
  scenarios: string[];
  comparisons: Comparison[];
  diagnosis: DiagnosisScore;
  accuracy: FigureAccuracy[];
  /** Of all the group's runs, in either mode. */
  misleadingRunShare: number;
}

/** How one figure of the recommended estimate fared. */
export interface FigureAccuracy {
  figure: FigureName;
  mode: Mode;
  runs: number;
  answeredShare: number;
  tolerance: number;
  withinToleranceShare: number;
  /** Of the size of the error, with no answer counted as the worst; null if that is the median. */
  medianError: number | null;
  /** The share of the answers whose interval holds the truth. */
  coverageShare: number | null;
  /** Relative to the truth. */
  medianIntervalWidth: number | null;
  /** Of all runs, with overflow or without. */
  misleadingShare: number;
}

/** A figure that would have misled its reader, beside the truth in the same unit. */
export interface MisleadingFigure extends FigureFields {
  /** `simulate` gives the same probes from this seed. */
  seed: number;
  mode: Mode;
  figure: FigureName;
  /** Null where there was nothing to find. */
  truth: number | null;
}

/** A scheme and the root of its mean squared relative error. */
export interface SchemeRank {
  scheme: SchemeId;
  rmse: number;
}

/** The runs of one scenario. */
export interface ScenarioResult {
  name: string;
  group: string;
  scenario: Scenario;
  runs: number;
  overflowedRuns: number;
  /** Best first, of the schemes that answered in half the runs or more. */
  bestSchemes: Record<'bufferPackets' | 'crossOfferedBps', SchemeRank[]>;
  diagnosis: DiagnosisScore;
  accuracy: FigureAccuracy[];
  misleading: MisleadingFigure[];
}

/** What `validate --json` prints. */
export interface ValidationReport {
  schemaVersion: 1;
  seed: number;
  replications: number;
  groups: GroupResult[];
  scenarios: ScenarioResult[];
}
