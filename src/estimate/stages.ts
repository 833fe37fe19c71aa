// The estimate, in one forward pass: waits, periods, link, losses, kind of queue, figures.
import type { Warning } from '../common/warning.js';
import { besideTransfer } from './beside-transfer.js';
import { periodWarnings, waitWarnings } from './conditions.js';
import { waitsOf, type Waits } from './delay/waits.js';
import { unknown } from './figure.js';
import { ownLoadFiguresOf, plainFiguresOf, probeFiguresOf, type Course, type Figures } from './figures.js';
import { diagnosisOf, verdictOf, type Verdict } from './kinds/verdict.js';
import { NO_DELAYS, obstacleTo } from './obstacles.js';
import { loadWaitsOf } from './own-load/load-waits.js';
import { readOwnLoad, readUntimedLoad } from './own-load/own-load.js';
import { outagesOf, withoutOutages } from './periods/outages.js';
import { lostIn } from './periods/periods.js';
import { spellsOf } from './periods/spells.js';
import type { AnalyzeOptions, Diagnosis, LinkName } from './report.js';
import type { Sample } from './sample.js';
import { surveyOf } from './sight.js';

/** What the stages make of a flow. */
export interface Reading extends Figures {
  diagnosis: Diagnosis;
  waits: Waits | null;
  /** The flow was found to be the load itself. */
  isOwnLoad: boolean;
}

function readingOf(
  waits: Waits | null,
  verdict: Verdict,
  link: LinkName,
  figures: Figures,
  isOwnLoad = false,
): Reading {
  const warnings = [...(waits?.warnings ?? []), ...figures.warnings, ...periodWarnings(figures.periods)];
  return { ...figures, warnings, waits, isOwnLoad, diagnosis: diagnosisOf(verdict, link, figures.estimate) };
}

function obstructed(course: Course, obstacle: Warning, options: AnalyzeOptions): Reading {
  const figures = { ...plainFiguresOf(course, unknown(obstacle.message), options), warnings: [obstacle] };
  const verdict: Verdict = {
    queue: 'unknown',
    evidence: obstacle.message,
    summary: 'These probes say nothing of the bottleneck.',
  };
  return readingOf(course.waits, verdict, 'unknown', figures);
}

/** Runs the stages over a sample. */
export function readSample(
  { flow: whole, pairCapacity, extraBps }: Sample,
  options: AnalyzeOptions,
): Reading {
  const { probes, traits } = whole;
  const outages = traits.load || traits.lossOrder === 'unknown' ? [] : outagesOf(probes);
  const flow = { ...whole, probes: withoutOutages(probes, outages) };
  const first = traits.load ? loadWaitsOf(flow, options) : waitsOf(flow, options);
  const course = (): Course => ({
    probes,
    waits: first,
    spells: spellsOf(flow.probes, first, outages),
    extraBps,
  });
  const findings = first ? readOwnLoad(flow, first, options) : traits.load && readUntimedLoad(flow, options);
  if (findings) {
    const verdict = verdictOf((kind) => kind.inOwnLoad(findings));
    const known = findings.periods ? { probes, waits: first, spells: [], extraBps } : course();
    return readingOf(
      first,
      verdict,
      findings.link.kind,
      ownLoadFiguresOf(known, findings, verdict, options),
      true,
    );
  }
  if (!first) return obstructed(course(), NO_DELAYS, options);
  const obstacle = obstacleTo(flow, first);
  if (obstacle) return obstructed(course(), obstacle, options);

  const outageLosses = outages.reduce((sum, outage) => sum + lostIn(probes, outage), 0);
  const { sight, all, spells } = surveyOf(
    { flow, waits: first, outages, outageLosses, pairCapacity },
    options,
  );
  const verdict = verdictOf((kind) => kind.inProbes(sight));
  const figures = besideTransfer(
    probeFiguresOf({ probes, waits: all, spells, extraBps }, sight, verdict, options),
    flow,
  );
  const warnings = [...waitWarnings(all, sight.spacing), ...figures.warnings];
  return readingOf(all, verdict, sight.link.kind, { ...figures, warnings });
}
