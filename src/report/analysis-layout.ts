// What of a report is shown, so that the terminal, the page and the dashboard each say a thing once.
import type { Warning } from '../common/warning.js';
import type { Diagnosis, FigureName, Report } from '../estimate/report.js';
import { FIGURE_NAMES } from './figures.js';

/** For programs only: people read the same in the diagnosis, the periods or a figure's reason. */
const RESTATED_CODES = ['no-overflow', 'loss-cause-unclear', 'early-drop', 'load-changed'];

/** The figures that make sense for this bottleneck, in order. A median of all waits repeats that of the one period. */
export function shownFiguresOf({ diagnosis, estimate, periods }: Report): FigureName[] {
  const isAllLoaded =
    periods.every(({ state }) => state !== 'idle') && estimate.loadedWaitSeconds.value !== null;
  return FIGURE_NAMES.filter(
    (name) => !diagnosis.inapplicable.includes(name) && !(isAllLoaded && name === 'waitP50Seconds'),
  );
}

/** Why a figure is a bound or unknown; null if it is neither, or if the diagnosis has said why. */
export function unsaidReasonOf({ diagnosis, estimate }: Report, name: FigureName): string | null {
  const { reason } = estimate[name];
  return reason === diagnosis.evidence ? null : reason;
}

/** The warnings that the diagnosis and the figures have not already said. */
export function unsaidWarningsOf(report: Report): Warning[] {
  const said = [
    report.diagnosis.evidence,
    ...shownFiguresOf(report).map((name) => report.estimate[name].reason),
  ];
  return report.warnings.filter(
    ({ code, message }) => !RESTATED_CODES.includes(code) && !said.includes(message),
  );
}

/** The sentences under the diagnosis's title, each with its lead-in. */
export function diagnosisPoints({ summary, evidence, advice }: Diagnosis): [lead: string, text: string][] {
  const points: [string, string | null][] = [
    ['Effect', summary],
    ['Evidence', evidence],
    ['Advice', advice],
  ];
  return points.filter((point): point is [string, string] => Boolean(point[1]));
}
