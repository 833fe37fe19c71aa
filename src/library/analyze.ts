// The estimator for callers from outside.
import { analyzeFlow } from '../estimate/analyze.js';
import { convergenceOf, type ConvergencePoint } from '../estimate/convergence.js';
import type { AnalyzeOptions, Report } from '../estimate/report.js';
import { asFlow, checked, optionsSchema, type ProbeInput } from './arguments.js';

/** What `queuescope analyze --json` prints. The same probes always give the same report. */
export function analyze(input: ProbeInput, options: AnalyzeOptions = {}): Report {
  return analyzeFlow(asFlow(input), checked('options', optionsSchema, options));
}

/** The analysis of ever longer beginnings of the probes. */
export function convergence(input: ProbeInput, options: AnalyzeOptions = {}): ConvergencePoint[] {
  return convergenceOf(asFlow(input), checked('options', optionsSchema, options));
}
