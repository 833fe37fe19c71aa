import { sliceBatch } from '../probes/batch.js';
import type { ProbeFlow } from '../probes/flow.js';
import { analyzeFlow } from './analyze.js';
import { withinRange } from './range.js';
import type { AnalyzeOptions, Report } from './report.js';

/** What an analysis of only the first so many probes gives. */
export interface ConvergencePoint extends Pick<Report, 'estimate' | 'moments' | 'schemes'> {
  probes: number;
}

/** Fewer probes give no estimate. */
const FIRST_COUNT = 100;
/** Counts grow geometrically, so the whole series costs about five analyses. */
const GROWTH = 1.25;

/** Estimates against the number of probes. The last point is the analysis of the whole flow. */
export function convergenceOf(input: ProbeFlow, ranged: AnalyzeOptions = {}): ConvergencePoint[] {
  const flow = withinRange(input, ranged);
  const options = { ...ranged, startSeconds: undefined, endSeconds: undefined };
  const { probes } = flow;
  const counts = [probes.length];
  while (counts[0] / GROWTH >= FIRST_COUNT) counts.unshift(Number((counts[0] / GROWTH).toPrecision(2)));
  return counts.map((count) => {
    const { estimate, moments, schemes } = analyzeFlow(
      { ...flow, probes: sliceBatch(probes, 0, count) },
      options,
    );
    return { probes: count, estimate, moments, schemes };
  });
}
