// The estimate, in one forward pass: waits, periods, link, losses, kind of queue, figures.
import type { Warning } from '../common/warning.js';
import type { ProbeFlow } from '../probes/flow.js';
import { besideTransfer } from './beside-transfer.js';
import { periodWarnings, waitWarnings } from './conditions.js';
import { waitsOf, type Waits } from './delay/waits.js';
import { unknown } from './figure.js';
import { ownLoadFiguresOf, plainFiguresOf, probeFiguresOf, type Course, type Figures } from './figures.js';
import type { Sight } from './kinds/kind.js';
import { diagnosisOf, verdictOf, type Verdict } from './kinds/verdict.js';
import { linkOf, type LinkContext } from './link/link.js';
import { lossesOf } from './losses/losses.js';
import { NO_DELAYS, obstacleTo } from './obstacles.js';
import { loadWaitsOf } from './own-load/load-waits.js';
import { readOwnLoad } from './own-load/own-load.js';
import { outagesOf, withoutOutages, type Span } from './periods/outages.js';
import { lostIn } from './periods/periods.js';
import { spellsOf, type Spell } from './periods/spells.js';
import { waitsWithin } from './periods/within.js';
import type { AnalyzeOptions, Diagnosis, LinkName } from './report.js';
import type { Sample } from './sample.js';
import { secondLookAt } from './second-look.js';
import { spacingOf } from './spacing.js';

/** What the stages make of a flow. */
export interface Reading extends Figures {
  diagnosis: Diagnosis;
  waits: Waits | null;
  /** The flow was found to be the load itself. */
  isOwnLoad: boolean;
}

/** Fewer loaded probes than this show nothing that all the probes would not. */
const MIN_LOADED_PROBES = 20;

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

/** The second and third stages: the spells, and the link while it was loaded. */
function surveyOf(
  flow: ProbeFlow,
  all: Waits,
  outages: Span[],
  context: LinkContext,
  options: AnalyzeOptions,
): Pick<Sight, 'waits' | 'isLoaded' | 'link'> & { all: Waits; spells: Spell[] } {
  const spells = spellsOf(flow.probes, all, outages);
  const loaded = waitsWithin(
    all,
    spells.filter(({ state }) => state === 'loaded'),
  );
  const isLoaded = loaded.length >= MIN_LOADED_PROBES;
  const waits = isLoaded ? loaded : all;
  return { all, spells, waits, isLoaded, link: linkOf(waits, context, options) };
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
  if (!first) return obstructed(course(), NO_DELAYS, options);

  const findings = readOwnLoad(flow, first, options);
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
  const obstacle = obstacleTo(flow, first);
  if (obstacle) return obstructed(course(), obstacle, options);

  const context = { traits, spacing: spacingOf(flow), pairCapacity };
  const survey = surveyOf(flow, first, outages, context, options);
  const second = secondLookAt(flow, options, first, survey.link);
  const { all, spells, waits, isLoaded, link } = second
    ? surveyOf(flow, second, outages, context, options)
    : survey;

  const idleSpells = isLoaded ? spells.filter(({ state }) => state === 'idle') : [];
  const total = (spans: Span[], count: (span: Span) => number): number =>
    spans.reduce((sum, span) => sum + count(span), 0);
  const idle = {
    probes: total(idleSpells, ({ start, end }) => end - start),
    lost: total(idleSpells, (span) => lostIn(probes, span)),
  };
  const sight: Sight = {
    ...context,
    waits,
    isLoaded,
    sawOnset: spells.some(({ state }, k) => state === 'loaded' && spells[k - 1]?.state === 'idle'),
    link,
    losses: lossesOf(flow, waits, link, idle),
    outageLosses: total(outages, (span) => lostIn(probes, span)),
  };
  const verdict = verdictOf((kind) => kind.inProbes(sight));
  const figures = besideTransfer(
    probeFiguresOf({ probes, waits: all, spells, extraBps }, sight, verdict, options),
    flow,
  );
  return readingOf(all, verdict, link.kind, {
    ...figures,
    warnings: [...waitWarnings(all, context.spacing), ...figures.warnings],
  });
}
