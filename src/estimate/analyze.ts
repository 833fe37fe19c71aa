// Puts the estimate, the moments and the schemes together into the report.
import { summarizeFlow, type ProbeFlow } from '../probes/flow.js';
import { inputWarnings } from './conditions.js';
import type { Waits } from './delay/waits.js';
import { unknown } from './figure.js';
import { momentsOf } from './paper/moments.js';
import { inapplicableSchemes, solveSchemes } from './paper/schemes.js';
import { withinRange } from './range.js';
import type { AnalyzeOptions, Report } from './report.js';
import { sampleOf } from './sample.js';
import { readSample } from './stages.js';

/** A report, with what its plots need. */
export interface Analysis {
  report: Report;
  /** The probes that were analyzed, in sending order. */
  analyzed: ProbeFlow;
  /** Of those probes. */
  waits: Waits | null;
}

/** The report, and the waits behind it. */
export function analyzeWithWaits(input: ProbeFlow, options: AnalyzeOptions): Analysis {
  const whole = withinRange(input, options);
  const sample = sampleOf(whole);
  const { flow, replyLimit } = sample;
  const { length, sentSeconds, originSeconds, bytes } = flow.probes;
  const reading = readSample(sample, options);
  const { diagnosis, periods, waits, warnings, isOwnLoad } = reading;
  const estimate = {
    ...reading.estimate,
    ...(replyLimit && { nonOverflowLossShare: unknown(replyLimit.message) }),
  };

  const durationSeconds = length > 0 ? sentSeconds[length - 1] - sentSeconds[0] : 0;
  const probesPerSecond = durationSeconds > 0 ? (length - 1) / durationSeconds : null;
  const probeBytes = waits?.typicalBytes || bytes[0] || null;
  const capacityBps = estimate.capacityBps.value;
  const packetBytes = estimate.meanPacketBytes.value ?? probeBytes;
  const moments = momentsOf(flow, waits, capacityBps, options.baseDelaySeconds);
  const servedPerSecond = capacityBps && packetBytes ? capacityBps / (8 * packetBytes) : null;
  const schemes =
    flow.traits.load || isOwnLoad
      ? inapplicableSchemes()
      : solveSchemes(moments, { probesPerSecond: probesPerSecond ?? 0, servedPerSecond });
  const startSeconds = length > 0 ? originSeconds + sentSeconds[0] : null;
  const report: Report = {
    schemaVersion: 1,
    flow: summarizeFlow(whole),
    input: { ...flow.traits, startSeconds, durationSeconds, probesPerSecond, probeBytes },
    baseDelay: waits?.base ?? null,
    moments,
    schemes,
    diagnosis,
    estimate,
    periods,
    warnings: [
      ...flow.warnings,
      ...inputWarnings(flow.traits),
      ...(replyLimit ? [replyLimit] : []),
      ...warnings,
    ],
  };
  return { report, analyzed: flow, waits };
}

/** The diagnosis, the estimate, the five moments and the eleven schemes. The same probes give the same report. */
export function analyzeFlow(flow: ProbeFlow, options: AnalyzeOptions = {}): Report {
  return analyzeWithWaits(flow, options).report;
}
