// The library's whole public surface. What is exported here keeps working in every later release.
export { InputError, UsageError } from './common/errors.js';
export type { Warning } from './common/warning.js';
export type { ProbeBatch } from './probes/batch.js';
export type { FlowSummary, ProbeFlow, ProbeTraits } from './probes/flow.js';
export type { TransferFacts } from './probes/transfer.js';

export { chooseFlow } from './ingest/choose-flow.js';
export type { Trace } from './ingest/format.js';
export { readTrace, type ReadTraceOptions, type TraceInput } from './ingest/read-trace.js';

export { analyze, convergence } from './library/analyze.js';
export type { Probe, ProbeInput } from './library/arguments.js';
export type { ConvergencePoint } from './estimate/convergence.js';
export { OnlineMoments, type MomentOptions } from './estimate/paper/online-moments.js';
export { solveSchemes, type SchemeRates } from './estimate/paper/schemes.js';
export type {
  AnalyzeOptions,
  Diagnosis,
  Estimate,
  Figure as ReportedFigure,
  FigureFields as Figure,
  Moments,
  Period,
  Report,
  SchemeResult,
} from './estimate/report.js';
export { md1k } from './queueing/md1k.js';
export { mm1k } from './queueing/mm1k.js';
export type { Queue } from './queueing/queue.js';

export { simulate } from './library/simulate.js';
export type { Scenario } from './simulate/scenario.js';
export type { Truth } from './simulate/truth.js';

export { StreamingEstimator, type StreamingOptions } from './library/streaming-estimator.js';
export { openPushClient, type PushClient, type PushOptions } from './library/push-client.js';
export { followFeed, type FeedOptions } from './library/follow-feed.js';
export type { PathHistory } from './daemon/history/range.js';
export {
  feedMessageSchema,
  feedRequestSchema,
  type FeedMessage,
  type FeedRequest,
  type LastKnown,
  type PathSummary,
} from './daemon/feed/messages.js';

export type { LocalLoopOptions } from './lab/local-loop/settings.js';
export { studyLocalLoop, type LocalLoopResult } from './lab/local-loop/study.js';
export { studyParetoWait, type ParetoWaitOptions, type ParetoWaitResult } from './lab/pareto-wait/study.js';
export type { SharingOptions } from './lab/sharing/settings.js';
export { studySharing, type SharingResult } from './lab/sharing/study.js';
export type { SnapshotOptions } from './lab/snapshot/settings.js';
export { studySnapshots, type SnapshotResult } from './lab/snapshot/study.js';
