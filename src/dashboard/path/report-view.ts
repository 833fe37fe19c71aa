import type { EstimateMessage } from '../../daemon/feed/messages.js';
import type { Report } from '../../estimate/report.js';
import { momentRows, SCHEME_HEADINGS, schemeRows } from '../../report/analysis-rows.js';
import { element, table, tableRow, update } from '../dom.js';
import { findingsOf, type FigureGroup, type Findings, type FigureWords } from './findings.js';

const ageMarks = (age: string): HTMLElement[] => (age ? [element('span', 'age', age)] : []);

function diagnosisOf({ title, age, points }: Findings): HTMLElement {
  const terms = points.flatMap(([lead, text]) => [element('dt', '', lead), element('dd', '', text)]);
  const heading = element('h3', '', title, ' ', ...ageMarks(age));
  return element('div', 'card diagnosis', heading, element('dl', 'points', ...terms));
}

function cardOf({ label, help, value, remark, age }: FigureWords): HTMLElement {
  const term = Object.assign(element('dt', '', label), { title: help });
  const details = element('dd', '', remark, ' ', ...ageMarks(age));
  return element('div', 'card', term, element('dd', 'value', value), details);
}

function notesOf({ notes }: FigureGroup): HTMLElement {
  const items = notes.map(([value, text]) => Object.assign(element('li', '', text), { value }));
  return element('ol', 'notes', ...items);
}

function otherFiguresOf({ others }: Findings, { estimate: { queueLimit } }: Report): HTMLElement[] {
  const rows = others.figures.map(({ label, value, remark, age }) => [
    label,
    value,
    element('span', '', remark, ' ', ...ageMarks(age)),
  ]);
  if (queueLimit !== 'unknown') rows.unshift(['The queue counts', queueLimit, '']);
  const head = tableRow('th', ['Figure', 'Estimate', '95 % interval']);
  return [table(head, element('tbody', '', ...rows.map((cells) => tableRow('td', cells)))), notesOf(others)];
}

function schemesOf(report: Report): HTMLElement[] {
  const tableOf = (headings: string[], rows: string[][], numberColumns: number[]): HTMLElement =>
    table(
      tableRow('th', headings, numberColumns),
      element('tbody', '', ...rows.map((cells) => tableRow('td', cells, numberColumns))),
    );
  const caveat =
    'Each scheme solves two moments for the buffer K and the cross traffic λ. They assume Poisson cross traffic and a drop-tail queue, so where they differ from the figures above, trust those.';
  return [
    element('p', 'notes', caveat),
    tableOf(['Moment', 'Meaning', 'Value'], momentRows(report.moments), [2]),
    tableOf(SCHEME_HEADINGS, schemeRows(report), [2, 3]),
  ];
}

/** A path's latest report: the diagnosis and the main figures in `lead`, and the rest in `folds`. */
export class ReportView {
  private readonly others = element('div');
  private readonly schemes = element('div', 'schemes');
  readonly lead = element('section', 'lead');
  readonly folds = element(
    'section',
    '',
    element('details', '', element('summary', '', 'More figures'), this.others),
    element('details', '', element('summary', '', 'The eleven schemes'), this.schemes),
  );

  /** With no estimate, there is nothing to show. */
  show(estimate: EstimateMessage | undefined, nowSeconds: number): void {
    this.lead.hidden = this.folds.hidden = !estimate;
    if (!estimate) return;
    const findings = findingsOf(estimate, nowSeconds);
    update(this.lead, [
      diagnosisOf(findings),
      element('dl', 'cards', ...findings.headlines.figures.map(cardOf)),
      notesOf(findings.headlines),
      ...findings.warnings.map((message) => element('p', 'warning', message)),
    ]);
    update(this.others, otherFiguresOf(findings, estimate.report));
    update(this.schemes, schemesOf(estimate.report));
  }
}
