import type { PathSummary } from '../daemon/feed/messages.js';
import { formatCount, formatPercent, formatSeconds } from '../report/units.js';
import { element, update } from './dom.js';

const FILTER_FROM_PATHS = 9;
const MAX_ROWS = 200;

function gistOf({ latest: { bufferSeconds, lossProbability } }: PathSummary): string {
  const { status, value } = bufferSeconds;
  const buffer = value === null ? 'unknown' : `${status === 'at-least' ? '≥ ' : ''}${formatSeconds(value)}`;
  return `buffer ${buffer}${lossProbability === null ? '' : ` · loss ${formatPercent(lossProbability, 2)}`}`;
}

function rowOf(path: PathSummary, isSelected: boolean): HTMLElement {
  const name = element('strong', '', element('bdi', '', path.name));
  if (path.stale) name.append(' ', element('span', 'badge', 'stale'));
  const link = element('a', '', name, element('small', '', gistOf(path)));
  link.href = `#${encodeURIComponent(path.name)}`;
  if (isSelected) link.setAttribute('aria-current', 'page');
  return link;
}

export class PathList {
  private readonly filter = element('input');
  private readonly rows = element('div', 'rows');
  readonly root = element('nav', '', this.filter, this.rows);
  private paths: PathSummary[] = [];
  private selected: string | undefined;

  constructor() {
    Object.assign(this.filter, { type: 'search', placeholder: 'Find a path', ariaLabel: 'Find a path' });
    this.filter.oninput = () => this.show(this.paths, this.selected);
    this.root.ariaLabel = 'Paths';
    this.show([], undefined);
  }

  show(paths: PathSummary[], selected: string | undefined): void {
    [this.paths, this.selected] = [paths, selected];
    this.root.hidden = paths.length === 0;
    this.filter.hidden = paths.length < FILTER_FROM_PATHS && !this.filter.value;
    const wanted = this.filter.value.toLowerCase();
    const found = paths.filter(({ name }) => name.toLowerCase().includes(wanted));
    const rows = found.slice(0, MAX_ROWS).map((path) => rowOf(path, path.name === selected));
    if (found.length > MAX_ROWS)
      rows.push(element('small', '', `and ${formatCount(found.length - MAX_ROWS)} more`));

    const focused = [...this.rows.children].findIndex((row) => row === document.activeElement);
    update(this.rows, rows);
    (this.rows.children.item(focused) as HTMLElement | null)?.focus({ preventScroll: true });
  }
}
