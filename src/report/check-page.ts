import type { Waits } from '../estimate/delay/waits.js';
import type { Direction } from '../live/check/wire.js';
import type { ProbeFlow } from '../probes/flow.js';
import { checkCharts } from './check-charts.js';
import { sidesOf, type CheckReport } from './check-report.js';
import { checkTable, checkWarnings, effortSentence, placesOf } from './check-rows.js';
import type { Block } from './html/page.js';
import { renderPage } from './html/render-page.js';

/** What a direction's charts are drawn from. */
export interface Evidence {
  flow: ProbeFlow;
  waits: Waits | null;
}

const paragraphs = (texts: string[]): Block[] =>
  texts.filter(Boolean).map((text) => ({ kind: 'paragraph', text }));

/** One self-contained page: the verdict, the advice, the figures, and then what each direction's packets met. */
export function checkHtml(result: CheckReport, evidence: Partial<Record<Direction, Evidence>>): string {
  const { headline, summary, advice } = result.verdict;
  const { rows, notes } = checkTable(result);
  const directions = sidesOf(result).flatMap(({ direction, name, report }): Block[] => {
    const { flow, waits } = evidence[direction] ?? {};
    if (!flow || !waits) return [];
    return [
      { kind: 'heading', text: `${name}: ${report.diagnosis.title}` },
      ...checkCharts(report, flow, waits).map((chart): Block => ({ kind: 'charts', charts: [chart] })),
    ];
  });
  const places = placesOf(result);
  const placeBlocks: Block[] = places
    ? [
        { kind: 'heading', text: 'Where is the queue?' },
        { kind: 'points', points: places.points },
        { kind: 'table', rows: places.rows, alignments: 'rlrrr' },
      ]
    : [];
  const blocks: Block[] = [
    ...paragraphs([summary]),
    ...(advice.length > 0 ? [{ kind: 'heading', text: 'What to do' } as const, ...paragraphs(advice)] : []),
    { kind: 'warnings', messages: checkWarnings(result) },
    { kind: 'heading', text: 'Figures' },
    { kind: 'table', rows },
    ...paragraphs(notes.map((note, k) => `[${k + 1}] ${note}`)),
    ...placeBlocks,
    ...directions,
  ];
  return renderPage({ title: headline, subtitle: effortSentence(result), blocks });
}
