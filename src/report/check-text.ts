import { formatBytes, formatRate } from '../common/units.js';
import type { Progress } from '../live/check/leg.js';
import { DIRECTION_NAMES, type CheckReport } from './check-report.js';
import { checkTable, effortSentence, placesOf } from './check-rows.js';
import { hangingText, textTable, wrapText } from './text-table.js';

const INDENT = '  ';

/** The report for a terminal: the verdict, the advice, then the figures. Its warnings are left to the caller. */
export function checkText(result: CheckReport): string {
  const { headline, summary, advice } = result.verdict;
  const { rows, notes } = checkTable(result);
  const places = placesOf(result);
  const sections = [
    [headline, summary].filter(Boolean).map((text) => wrapText(text)),
    advice.length > 0 ? ['What to do', ...advice.map((text) => hangingText(INDENT, '- ', text))] : [],
    [textTable(rows, '', INDENT)],
    notes.map((note, k) => hangingText(INDENT, `[${k + 1}] `, note)),
    places
      ? [
          'Where is the queue?',
          ...places.points.map(([name, text]) => hangingText(INDENT, '- ', `${name}: ${text}`)),
        ]
      : [],
    places ? [textTable(places.rows, 'rlrrr', INDENT)] : [],
    [wrapText(effortSentence(result))],
  ];
  return `${sections
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join('\n'))
    .join('\n\n')}\n`;
}

/** "Upstream: filling the queue at 20 Mbit/s, 3.1 MB sent". */
export function checkProgressText({ direction, label, rateBps, sentBytes }: Progress): string {
  const pace = rateBps > 0 ? ` at ${formatRate(rateBps)}` : '';
  return `${DIRECTION_NAMES[direction]}: ${label}${pace}, ${formatBytes(sentBytes)} sent`;
}
