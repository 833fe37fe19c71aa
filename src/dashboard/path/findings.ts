// What a path's page says of its bottleneck, as text: the window's report, filled in from memory, each thing once.
import type { EstimateMessage, KnownFigure, LastKnown } from '../../daemon/feed/messages.js';
import type { FigureName, Report } from '../../estimate/report.js';
import { diagnosisPoints, shownFiguresOf, unsaidWarningsOf } from '../../report/analysis-layout.js';
import { figureRangeText, figureValueText } from '../../report/figure-text.js';
import { FIGURES } from '../../report/figures.js';
import { namesQueue, shownFigureOf } from '../remembered.js';
import { durationText } from '../time-text.js';

/** The first of these that apply get a card. */
const HEADLINES: FigureName[] = [
  'loadedWaitSeconds',
  'bufferSeconds',
  'capacityBps',
  'burstBytes',
  'crossCarriedBps',
  'waitP99Seconds',
  'availableBps',
];
const CARDS = 5;

/** One figure in words. What does not apply is empty. */
export interface FigureWords {
  label: string;
  help: string;
  value: string;
  /** Its interval, or the number of the note that says why it has none. */
  remark: string;
  /** "seen 3 h ago", if it is remembered. */
  age: string;
}

/** Some figures, and the notes that they are the first to refer to. */
export interface FigureGroup {
  figures: FigureWords[];
  notes: [number: number, text: string][];
}

/** All that is said of a bottleneck. */
export interface Findings {
  title: string;
  /** "seen 3 h ago", if the diagnosis is remembered. */
  age: string;
  points: [lead: string, text: string][];
  headlines: FigureGroup;
  others: FigureGroup;
  warnings: string[];
}

/** During an upgrade, a fleet's other shards send reports with no diagnosis, and without some figures. */
function completed(report: Report): Report {
  if (report.diagnosis) return report;
  const inapplicable = (Object.keys(FIGURES) as FigureName[]).filter((name) => !(name in report.estimate));
  const words = { title: 'Estimated by an earlier release', evidence: '', summary: '', advice: null };
  const diagnosis = { queue: 'unknown', link: 'unknown', inapplicable, ...words } as const;
  const periods = [{ state: 'idle' }] as Report['periods'];
  return { ...report, diagnosis, periods };
}

/** `nowSeconds`, since 1970, dates what is remembered. */
export function findingsOf(message: EstimateMessage, nowSeconds: number): Findings {
  const report = completed(message.report);
  const { diagnosis: present, estimate } = report;
  const memory: Partial<LastKnown & Record<FigureName, KnownFigure>> = message.lastKnown ?? {};
  const remembered = namesQueue(present) ? null : memory.diagnosis;
  const diagnosis = remembered ?? present;
  const ageOf = (atSeconds?: number | null): string =>
    atSeconds ? `seen ${durationText(nowSeconds - atSeconds)} ago` : '';

  const reasons: string[] = [];
  const wordsOf = (name: FigureName): FigureWords => {
    const figure = shownFigureOf(estimate[name], memory[name], message.heardSeconds);
    const { reason } = figure;
    const needsNote = reason !== null && reason !== diagnosis.evidence && reason !== present.evidence;
    if (needsNote && !reasons.includes(reason)) reasons.push(reason);
    const remark = needsNote ? `see note ${reasons.indexOf(reason) + 1}` : figureRangeText(name, figure);
    const { label, help } = FIGURES[name];
    return { label, help, value: figureValueText(name, figure), remark, age: ageOf(figure.atSeconds) };
  };
  const groupOf = (names: FigureName[]): FigureGroup => {
    const saidCount = reasons.length;
    const figures = names.map(wordsOf);
    return { figures, notes: reasons.slice(saidCount).map((text, at) => [saidCount + at + 1, text]) };
  };

  const names = shownFiguresOf({ ...report, diagnosis });
  const headlines = HEADLINES.filter((name) => names.includes(name)).slice(0, CARDS);
  const points = diagnosisPoints(diagnosis);
  if (remembered) points.push(['Latest', `${present.title}. ${present.evidence}`]);
  return {
    title: diagnosis.title,
    age: ageOf(remembered?.atSeconds),
    points,
    headlines: groupOf(headlines),
    others: groupOf(names.filter((name) => !headlines.includes(name))),
    warnings: unsaidWarningsOf(report).map(({ message }) => message),
  };
}
