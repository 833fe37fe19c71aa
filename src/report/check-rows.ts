// A check's figures as rows of text, with a column for each direction.
import { formatBytes, formatSeconds } from '../common/units.js';
import type { FigureName, Report } from '../estimate/report.js';
import type { QueuePlace } from '../live/hops/queue-place.js';
import { unsaidWarningsOf } from './analysis-layout.js';
import { HINDRANCE_CODES } from './check-hindrances.js';
import { sidesOf, type CheckReport } from './check-report.js';
import { figureValueText } from './figure-text.js';
import { hopRows, placeText } from './hops-text.js';

/** What a cell shows, and why that is no more than a bound, or unknown. */
type Cell = { text: string; reason?: string | null };

const NOT_APPLICABLE: Cell = { text: '-' };
const QUEUE_WORDS: Record<Report['diagnosis']['queue'], string> = {
  'drop-tail': 'drop-tail',
  aqm: 'active (AQM)',
  fair: 'fair queueing',
  policer: 'policer',
  none: 'none seen',
  unknown: 'unknown',
};

const figureCell = (name: FigureName, report: Report): Cell =>
  report.diagnosis.inapplicable.includes(name)
    ? NOT_APPLICABLE
    : { text: figureValueText(name, report.estimate[name]), reason: report.estimate[name].reason };

/** Only a load of our own would have shown a bucket. */
function bucketCell(report: Report): Cell {
  if (report.estimate.burstBytes.value !== null) return figureCell('burstBytes', report);
  return report.input.load ? { text: 'none seen' } : NOT_APPLICABLE;
}

function loadedCell(report: Report, idleSeconds: number | null): Cell {
  const wait = report.estimate.loadedWaitSeconds;
  if (idleSeconds === null || report.diagnosis.inapplicable.includes('loadedWaitSeconds'))
    return NOT_APPLICABLE;
  const value = wait.value === null ? null : idleSeconds + wait.value;
  return { text: figureValueText('loadedWaitSeconds', { ...wait, value }), reason: wait.reason };
}

const ROWS: Record<string, (report: Report, idleSeconds: number | null) => Cell> = {
  Capacity: (report) => figureCell('capacityBps', report),
  Rate: ({ diagnosis }) => (diagnosis.link === 'unknown' ? NOT_APPLICABLE : { text: diagnosis.link }),
  Queue: ({ diagnosis }) => ({ text: QUEUE_WORDS[diagnosis.queue], reason: diagnosis.evidence }),
  'Buffer, time': (report) => figureCell('bufferSeconds', report),
  'Buffer, bytes': (report) => figureCell('bufferBytes', report),
  'Token bucket': bucketCell,
  'Round trip, idle': (_, idleSeconds) =>
    idleSeconds === null ? NOT_APPLICABLE : { text: formatSeconds(idleSeconds) },
  'Round trip, loaded': loadedCell,
  'Other traffic': (report) => figureCell('crossCarriedBps', report),
};

/** The table, its header first. Cells often share a reason, so each is given once, as a numbered note. */
export function checkTable(result: CheckReport): { rows: string[][]; notes: string[] } {
  const sides = sidesOf(result);
  const notes: string[] = [];
  const textOf = ({ text, reason }: Cell): string => {
    if (reason && !notes.includes(reason)) notes.push(reason);
    return reason ? `${text} [${notes.indexOf(reason) + 1}]` : text;
  };
  const rows = Object.entries(ROWS).flatMap(([label, cellOf]) => {
    const cells = sides.map(({ report }) => cellOf(report, result.check.idleRoundTripSeconds));
    return cells.every((cell) => cell === NOT_APPLICABLE) ? [] : [[label, ...cells.map(textOf)]];
  });
  return { rows: [['', ...sides.map(({ name }) => name)], ...rows], notes };
}

/** "The check of HOST took 8.3 s, and sent 6.1 MB up and 20 MB down." */
export function effortSentence({ check }: CheckReport): string {
  const sent = (['up', 'down'] as const).flatMap((direction) => {
    const effort = check[direction];
    return effort ? `${formatBytes(effort.sentBytes)} ${direction}` : [];
  });
  return `The check of ${check.target} took ${formatSeconds(check.seconds, 2)}, and sent ${sent.join(' and ')}.`;
}

/** The warnings that the report has not said elsewhere, each with its direction's name. */
export function checkWarnings(result: CheckReport): string[] {
  const names = new Map<string, string>();
  for (const { name, report } of sidesOf(result)) {
    for (const { code, message } of unsaidWarningsOf(report)) {
      if (!HINDRANCE_CODES.includes(code)) names.set(message, names.has(message) ? 'Both ways' : name);
    }
  }
  return [...names].map(([message, name]) => `${name}: ${message}`);
}

/** "Where is the queue?": a sentence for each direction, and the hops' table. Null if no hops were timed. */
export function placesOf(
  result: CheckReport,
): { points: [lead: string, text: string][]; rows: string[][] } | null {
  const places = sidesOf(result).flatMap(({ direction, name }): [string, QueuePlace][] => {
    const where = result.check[direction]?.where;
    return where ? [[name, where]] : [];
  });
  if (places.length === 0) return null;
  const points = places.map(([name, where]): [string, string] => [name, placeText(where)]);
  if (sidesOf(result).some(({ report }) => report.input.load)) {
    points.push([
      'Note',
      'The hops were timed while the queue was still filling, so their rises may fall short of its size.',
    ]);
  }
  return { points, rows: hopRows(places) };
}
