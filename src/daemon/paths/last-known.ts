import { z } from 'zod';
import type { Figure, Report } from '../../estimate/report.js';
import {
  knownDiagnosisSchema,
  knownFigureSchema,
  type KnownFigure,
  type LastKnown,
} from '../feed/messages.js';

const QUEUE_FIGURES = [
  'bufferSeconds',
  'bufferBytes',
  'bufferPackets',
  'burstBytes',
  'loadedWaitSeconds',
] as const;

/** The figures that only a loaded link shows, and that a path therefore remembers. */
export const KNOWN_NAMES = ['capacityBps', ...QUEUE_FIGURES] as const;

/** Windows on one link differ by less: a capacity or a wait this far beyond the known one means that it has changed. */
const CHANGE_FACTOR = 1.25;
/** A lower bound this near the remembered one is the same finding, made again. */
const SAME_BOUND_SHARE = 0.9;
/** The estimator's warning that the probes rule out the remembered capacity. */
const CONTRADICTION = 'capacity-changed';

/** Where the window that showed it ended, on the sender's clock; null once that clock has been set. */
const upToSeconds = z.number().nullable();

/** A remembered figure, as it is stored. */
export const findingSchema = knownFigureSchema.extend({ upToSeconds });

/** All that a path remembers of its link, as it is stored. */
export const findingsSchema = z.object({
  figures: z.record(z.string(), findingSchema.optional()),
  diagnosis: z.object({ known: knownDiagnosisSchema, upToSeconds }).optional(),
});

/** See `findingSchema`. */
export type Finding = z.infer<typeof findingSchema>;
/** See `findingsSchema`. */
export type Findings = z.infer<typeof findingsSchema>;

/** A report, and how it came about. */
export interface Lesson {
  report: Report;
  /** When the window's last probe came, in seconds since 1970. */
  atSeconds: number;
  /** The capacity that the estimator was reminded of, in bit/s. Hearing it back is no news. */
  remindedBps?: number | null;
}

/** When the report's last probe was sent, on the sender's clock. */
export const endSecondsOf = ({ input }: Report): number => (input.startSeconds ?? 0) + input.durationSeconds;

/** After a load has ended, the window slides off it: each later report rests on a smaller part of the same probes. */
function isFading({ periods, input }: Report, { upToSeconds }: Pick<Finding, 'upToSeconds'>): boolean {
  const load = periods.findLast(({ state }) => state === 'loaded');
  if (!load || load === periods.at(-1) || upToSeconds === null) return false;
  return (input.startSeconds ?? 0) + load.endSeconds <= upToSeconds;
}

function supersedes(figure: Figure, known: Finding | undefined, report: Report): boolean {
  if (figure.status === 'unknown') return false;
  if (figure.status !== 'at-least') return known?.status !== 'estimated' || !isFading(report, known);
  if (known?.status === 'estimated') return figure.value > CHANGE_FACTOR * (known.high ?? 0);
  if (report.diagnosis.queue === 'none') return false;
  return !known || (figure.value >= SAME_BOUND_SHARE * (known.value ?? 0) && !isFading(report, known));
}

function better(known: Finding | undefined, figure: Figure, lesson: Lesson): Finding | undefined {
  const { report, atSeconds } = lesson;
  // What the user gave holds only as long as they give it.
  const held = known?.status === 'given' ? undefined : known;
  const isTaken = figure.status === 'given' || supersedes(figure, held, report);
  return isTaken ? { ...figure, atSeconds, upToSeconds: endSecondsOf(report) } : held;
}

/** The capacity to remember after one more report. */
export function capacityAfter(known: Finding | undefined, lesson: Lesson): Finding | undefined {
  const { report, remindedBps } = lesson;
  const { capacityBps } = report.estimate;
  if (capacityBps.status === 'estimated' && capacityBps.value === remindedBps) return known;
  const isRefuted =
    known?.value === remindedBps && report.warnings.some(({ code }) => code === CONTRADICTION);
  return better(isRefuted ? undefined : known, capacityBps, lesson);
}

function isOtherLink(before: Finding | undefined, after: Finding | undefined): boolean {
  if (before?.status !== 'estimated' || after?.status !== 'estimated') return false;
  const [lower, higher] = (before.value ?? 0) < (after.value ?? 0) ? [before, after] : [after, before];
  return (higher.low ?? 0) > CHANGE_FACTOR * (lower.high ?? 0);
}

/** What to remember after one more report. Another kind of queue, or another link, voids the old queue's figures. */
export function findingsAfter(findings: Findings, lesson: Lesson): Findings {
  const { report, atSeconds } = lesson;
  const { queue } = report.diagnosis;
  const old = findings.diagnosis;
  const isDiagnosed = queue !== 'none' && queue !== 'unknown' && !(old && isFading(report, old));
  const capacityBps = capacityAfter(findings.figures.capacityBps, lesson);
  const isVoid =
    (isDiagnosed && old && old.known.queue !== queue) ||
    isOtherLink(findings.figures.capacityBps, capacityBps);
  const figures: Findings['figures'] = { capacityBps };
  for (const name of QUEUE_FIGURES) {
    figures[name] = better(isVoid ? undefined : findings.figures[name], report.estimate[name], lesson);
  }
  const fresh = { known: { ...report.diagnosis, atSeconds }, upToSeconds: endSecondsOf(report) };
  return { figures, diagnosis: isDiagnosed ? fresh : isVoid ? undefined : old };
}

/** For when the sender's clock is set: its new times cannot be compared with the old. */
export function offTheClock({ figures, diagnosis }: Findings): Findings {
  const entries = KNOWN_NAMES.map((name) => [name, figures[name] && { ...figures[name], upToSeconds: null }]);
  return {
    figures: Object.fromEntries(entries) as Findings['figures'],
    diagnosis: diagnosis && { ...diagnosis, upToSeconds: null },
  };
}

const NEVER_KNOWN: KnownFigure = {
  status: 'unknown',
  value: null,
  low: null,
  high: null,
  reason: 'No window of this path has shown it yet.',
  atSeconds: null,
};

/** The findings as users see them. */
export function lastKnownOf({ figures, diagnosis }: Findings): LastKnown {
  const lastKnown = { diagnosis: diagnosis?.known ?? null } as LastKnown;
  for (const name of KNOWN_NAMES) {
    const { status, value, low, high, reason, atSeconds } = figures[name] ?? NEVER_KNOWN;
    lastKnown[name] = { status, value, low, high, reason, atSeconds };
  }
  return lastKnown;
}

/** Of a new path. */
export const NOTHING_KNOWN = lastKnownOf({ figures: {} });
