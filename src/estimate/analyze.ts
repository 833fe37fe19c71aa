import { inSendingOrder } from '../probes/batch.js';
import { summarizeFlow, type ProbeFlow } from '../probes/flow.js';
import { inputWarnings } from './conditions.js';
import type { Waits } from './delay/waits.js';
import { momentsOf } from './paper/moments.js';
import { inapplicableSchemes, solveSchemes } from './paper/schemes.js';
import { diagnosisOf, verdictOnOwnLoad } from './kinds/verdict.js';
import { loadWaitsOf } from './own-load/load-waits.js';
import { readOwnLoad } from './own-load/own-load.js';
import { nothingKnown, recommend } from './recommended.js';
import type { AnalyzeOptions, Report } from './report.js';

/** The report, and the waits behind it for plotting. */
export function analyzeWithWaits(
  input: ProbeFlow,
  options: AnalyzeOptions,
): { report: Report; waits: Waits | null } {
  const flow = { ...input, probes: inSendingOrder(input.probes) };
  const { length, sentSeconds, originSeconds, bytes } = flow.probes;
  const summary = summarizeFlow(flow);
  const loadWaits = flow.traits.load ? loadWaitsOf(flow, options) : null;
  const light = loadWaits ? null : recommend(flow, summary.lost, options);
  const waits = light?.waits ?? loadWaits;
  const own = waits && readOwnLoad(flow, waits, options);
  const verdict = own && verdictOnOwnLoad(own);
  const estimate = {
    ...(light?.estimate ?? nothingKnown('', options, waits)),
    ...own?.figures,
    ...(own && { capacityBps: own.link.capacityBps, burstBytes: own.link.burstBytes }),
    ...verdict?.buffer,
  };
  const warnings = own?.warnings ?? light?.warnings ?? [];
  const diagnosis = diagnosisOf(
    verdict ?? { queue: 'unknown', evidence: 'The probes do not show the kind of queue.' },
    own?.link.kind ?? 'unknown',
    estimate,
  );

  const durationSeconds = length > 0 ? sentSeconds[length - 1] - sentSeconds[0] : 0;
  const probesPerSecond = durationSeconds > 0 ? (length - 1) / durationSeconds : null;
  const probeBytes = waits?.typicalBytes || bytes[0] || null;
  const capacityBps = estimate.capacityBps.value;
  const packetBytes = estimate.meanPacketBytes.value ?? probeBytes;
  const moments = momentsOf(flow, waits, capacityBps, options.baseDelaySeconds);
  const schemes = flow.traits.load
    ? inapplicableSchemes()
    : solveSchemes(moments, {
        probesPerSecond: probesPerSecond ?? 0,
        servedPerSecond: capacityBps && packetBytes ? capacityBps / (8 * packetBytes) : null,
      });
  const startSeconds = length > 0 ? originSeconds + sentSeconds[0] : null;
  const report: Report = {
    schemaVersion: 1,
    flow: summary,
    input: { ...flow.traits, startSeconds, durationSeconds, probesPerSecond, probeBytes },
    baseDelay: waits?.base ?? null,
    moments,
    schemes,
    diagnosis,
    estimate,
    periods: own?.periods ?? [],
    warnings: [...flow.warnings, ...inputWarnings(flow.traits), ...warnings],
  };
  return { report, waits };
}

/** The recommended estimate, the five moments and the eleven schemes. The same probes give the same report. */
export function analyzeFlow(flow: ProbeFlow, options: AnalyzeOptions = {}): Report {
  return analyzeWithWaits(flow, options).report;
}
