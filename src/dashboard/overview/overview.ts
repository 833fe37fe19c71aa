import { formatCount } from '../../common/units.js';
import type { PathSummary } from '../../daemon/feed/messages.js';
import { button, element, table, update } from '../dom.js';
import { byHealth } from '../health.js';
import { byName, COLUMNS, findingOf, STATE_COLUMN, type Column, type Moment } from './columns.js';
import { HealthFilter } from './health-filter.js';

/** A few screens. More rows would only slow every refresh. */
const PAGE_ROWS = 100;

/** The table of all paths, worst first. Beside a path's page the stylesheet narrows it to a list. */
export class Overview {
  readonly search = element('input');
  private readonly filter = new HealthFilter(() => this.rearrange());
  private readonly headings = COLUMNS.map((column) => this.headingOf(column));
  private readonly body = element('tbody');
  private readonly tally = element('span');
  private readonly more = button('Show more', () => {
    this.mostRows += PAGE_ROWS;
    this.draw();
  });
  readonly root = element(
    'nav',
    'overview',
    element('div', 'tools', this.filter.root, this.search),
    table(element('tr', '', ...this.headings), this.body),
    element('p', 'tally', this.tally, this.more),
  );

  private paths: PathSummary[] = [];
  private moment: Moment = { nowSeconds: 0, place: {} };
  private sortedBy = STATE_COLUMN;
  private isReversed = false;
  private mostRows = PAGE_ROWS;
  /** The rows on show by their path's name, in order. */
  private rows = new Map<string, HTMLElement>();

  constructor() {
    const name = 'Find a path';
    Object.assign(this.search, { type: 'search', placeholder: name, ariaLabel: name });
    this.search.oninput = () => this.rearrange();
    this.search.onkeydown = ({ key }) => {
      if (key === 'Enter') this.body.querySelector('a')?.click();
      if (key === 'Enter' || (key === 'Escape' && !this.search.value)) this.search.blur();
    };
    Object.assign(this.root, { ariaLabel: 'Paths', hidden: true });
  }

  show(paths: PathSummary[], moment: Moment): void {
    [this.paths, this.moment] = [paths, moment];
    this.root.hidden = paths.length === 0;
    this.draw();
  }

  /** Goes so many rows down: beside a path's page it opens that row, and else it moves the focus there. */
  step(rowCount: number): void {
    const { path } = this.moment.place;
    const rows = [...this.rows];
    const at = rows.findIndex(([name, row]) => (path ? name === path : row.contains(document.activeElement)));
    const next = rows[at < 0 ? 0 : at + rowCount]?.[1].querySelector('a');
    next?.focus();
    if (path) next?.click();
  }

  /** Puts the focus on a path's row, if that is on show. */
  focusOn(path: string): void {
    this.rows.get(path)?.querySelector('a')?.focus();
  }

  private headingOf(column: Column): HTMLElement {
    const sort = (): void => {
      this.isReversed = column === this.sortedBy && !this.isReversed;
      this.sortedBy = column;
      this.rearrange();
    };
    return Object.assign(element('th', column.kind, button(column.title, sort)), {
      title: column.help ?? '',
    });
  }

  private rearrange(): void {
    this.mostRows = PAGE_ROWS;
    this.rows.clear();
    this.draw();
  }

  /** While someone points at the rows or walks them, only a change of health moves one. */
  private ordered(paths: PathSummary[]): PathSummary[] {
    const sign = this.isReversed ? -1 : 1;
    const sorted = paths.toSorted((a, b) => sign * this.sortedBy.order(a, b) || byName(a, b));
    if (!this.body.matches(':hover, :has(:focus-visible)')) return sorted;
    const places = new Map([...this.rows.keys()].map((name, place) => [name, place]));
    const placeOf = ({ name }: PathSummary): number => places.get(name) ?? places.size;
    const byState = this.sortedBy === STATE_COLUMN ? byHealth : () => 0;
    return sorted.sort((a, b) => sign * byState(a, b) || placeOf(a) - placeOf(b));
  }

  private rowOf(path: PathSummary): HTMLElement {
    const row = this.rows.get(path.name) ?? element('tr');
    row.ariaCurrent = path.name === this.moment.place.path ? 'page' : null;
    update(
      row,
      COLUMNS.map(({ kind, cellOf }) => element('td', kind, ...cellOf(path, this.moment))),
    );
    return row;
  }

  private draw(): void {
    const wanted = this.search.value.trim().toLowerCase();
    const isFound = (path: PathSummary): boolean =>
      this.filter.passes(path) && `${path.name}\n${findingOf(path).text}`.toLowerCase().includes(wanted);
    const found = this.ordered(this.paths.filter(isFound));
    const focusedRow = this.body.querySelector('tr:focus-within');
    this.rows = new Map(found.slice(0, this.mostRows).map((path) => [path.name, this.rowOf(path)]));
    const rows = [...this.rows.values()];
    if (rows.length !== this.body.rows.length || rows.some((row, at) => row !== this.body.rows[at]))
      this.body.replaceChildren(...rows);
    focusedRow?.querySelector('a')?.focus({ preventScroll: true });

    this.filter.show(this.paths);
    this.headings.forEach((heading, at) => {
      heading.ariaSort = COLUMNS[at] !== this.sortedBy ? null : this.isReversed ? 'descending' : 'ascending';
    });
    const [shown, all] = [rows.length, this.paths.length].map(formatCount);
    update(this.tally, [shown === all ? '' : `${shown} of ${all} paths`]);
    this.more.hidden = rows.length === found.length;
  }
}
