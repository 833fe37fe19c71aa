import type { EstimateMessage, FeedMessage, HistoryPoint } from '../daemon/feed/messages.js';
import type { Estimate, FigureName, Report } from '../estimate/report.js';
import { momentRows, probesSentence, SCHEME_HEADINGS, schemeRows } from '../report/analysis-rows.js';
import { figureRangeText, figureValueText } from '../report/figure-text.js';
import { FIGURES } from '../report/figures.js';
import { CHARTS } from './charts.js';
import { element, update } from './dom.js';
import { LiveChart } from './live-chart.js';

const MAX_POINTS = 900;
const HEADLINES: FigureName[] = [
  'bufferSeconds',
  'bufferPackets',
  'bufferBytes',
  'waitP99Seconds',
  'capacityBps',
  'crossCarriedBps',
  'crossOfferedBps',
  'availableBps',
];

/** Figures often share a reason, so each is shown once, as a numbered note. */
function figureParts(estimate: Estimate): { cards: HTMLElement[]; notes: HTMLElement[] } {
  const reasons = [...new Set(HEADLINES.flatMap((name) => estimate[name].reason ?? []))];
  const cards = HEADLINES.map((name) => {
    const figure = estimate[name];
    const detail = figure.reason
      ? `see note ${reasons.indexOf(figure.reason) + 1}`
      : figureRangeText(name, figure);
    const value = element('dd', 'value', figureValueText(name, figure));
    return element('div', 'card', element('dt', '', FIGURES[name].label), value, element('dd', '', detail));
  });
  return { cards, notes: reasons.map((reason) => element('li', '', reason)) };
}

function tableRow(tag: 'th' | 'td', cells: string[]): HTMLElement {
  const isNumber = (column: number): boolean => column === 2 || column === 3;
  return element(
    'tr',
    '',
    ...cells.map((cell, column) => element(tag, isNumber(column) ? 'number' : '', cell)),
  );
}

function momentsSentence({ moments }: Report): string {
  const parts = momentRows(moments).map(([symbol, label, value]) => `${symbol} (${label}) ${value}`);
  return `Each solves two of these moments, and assumes Poisson cross traffic: ${parts.join(', ')}.`;
}

/** Everything about one path. */
export class PathView {
  path: string | undefined;
  private latest: EstimateMessage | undefined;
  private points: HistoryPoint[] = [];

  private readonly heading = element('header');
  private readonly warnings = element('div');
  private readonly cards = element('dl', 'cards');
  private readonly notes = element('ol', 'notes');
  private readonly charts = CHARTS.map((plan) => new LiveChart(plan));
  private readonly moments = element('p', 'notes');
  private readonly schemes = element('tbody');
  readonly root = element(
    'article',
    '',
    this.heading,
    this.cards,
    this.notes,
    this.warnings,
    element('div', 'charts', ...this.charts.map(({ root }) => root)),
    element(
      'p',
      'notes',
      'Each point is the estimate of one window. Intervals are shaded, and a dashed line means "at least".',
    ),
    element('h2', '', 'The eleven schemes'),
    this.moments,
    element(
      'div',
      'scrolls',
      element('table', '', element('thead', '', tableRow('th', SCHEME_HEADINGS)), this.schemes),
    ),
  );

  constructor() {
    this.turnTo(undefined);
  }

  turnTo(path: string | undefined): void {
    this.path = path;
    this.latest = undefined;
    this.points = [];
    this.root.hidden = true;
  }

  take(message: FeedMessage): void {
    if (!('path' in message) || message.path !== this.path) return;
    if (message.type === 'history') this.points = message.points;
    else if (message.type === 'stale') this.latest &&= { ...this.latest, stale: true };
    else if (message.type === 'estimate') this.latest = message;
    if (!this.latest) return;
    const { tickSeconds, report } = this.latest;
    if (tickSeconds > (this.points.at(-1)?.tickSeconds ?? 0)) {
      const point = { tickSeconds, lossProbability: report.moments.lossProbability, ...report.estimate };
      this.points = [...this.points.slice(1 - MAX_POINTS), point];
    }
    this.draw(this.latest);
  }

  private draw({ path, stale, heardSeconds, report }: EstimateMessage): void {
    this.root.hidden = false;
    this.root.classList.toggle('stale', stale);
    const title = element('h2', '', element('bdi', '', path));
    if (stale)
      title.append(
        ' ',
        element('span', 'badge', `stale since ${new Date(1000 * heardSeconds).toLocaleString()}`),
      );
    update(this.heading, [title, element('p', '', `${probesSentence(report)}. Ranges are 95 % intervals.`)]);

    const { cards, notes } = figureParts(report.estimate);
    update(this.cards, cards);
    update(this.notes, notes);
    update(
      this.warnings,
      report.warnings.map(({ message }) => element('p', 'warning', message)),
    );
    for (const chart of this.charts) chart.show(this.points);
    this.moments.textContent = momentsSentence(report);
    update(
      this.schemes,
      schemeRows(report).map((cells) => tableRow('td', cells)),
    );
  }
}
