export { InputError, UsageError } from './common/errors.js';
export type { Warning } from './common/warning.js';
export type { ProbeBatch } from './probes/batch.js';
export type { FlowSummary, ProbeFlow, ProbeTraits } from './probes/flow.js';
