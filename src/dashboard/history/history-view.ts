import { causeOf } from '../../common/errors.js';
import type { PathHistory } from '../../daemon/history/range.js';
import type { Connection } from '../connection.js';
import { button, element, link, update } from '../dom.js';
import { hashOf, type Place } from '../place.js';
import { dateTimeText, durationText, MINUTE } from '../time-text.js';
import { CHARTS, samplesOf, type Statistic } from './chart-plans.js';
import { HistoryChart } from './history-chart.js';
import { RangePicker } from './range-picker.js';
import { SpellList } from './spell-list.js';
import { boundsOf, pointsFor, queryOf, RECENT, type Bounds } from './time-range.js';

const NO_HISTORY: PathHistory = { stepSeconds: 1, points: [], outages: [] };
/** A range that follows the present is asked for again after each step, within these limits. */
const REFRESH_SECONDS = { least: 2, most: MINUTE };
/** The most that the route gives. */
const EXPORT_POINTS = 10_000;
const STATISTICS: Record<Statistic, string> = { worst: 'Worst', mean: 'Mean' };

/** The recent past of a young path starts with its data, so that a new daemon's charts are not nearly empty. */
function fitted([fromSeconds, toSeconds]: Bounds, { points, outages }: PathHistory): Bounds {
  const firstSeconds = Math.min(
    points.at(0)?.tickSeconds ?? Infinity,
    outages.at(0)?.startSeconds ?? Infinity,
  );
  return [Math.max(fromSeconds, Math.min(firstSeconds, toSeconds - MINUTE)), toSeconds];
}

function captionOf(
  { points, stepSeconds }: PathHistory,
  statistic: Statistic,
  [fromSeconds, toSeconds]: Bounds,
): string {
  if (stepSeconds > toSeconds - fromSeconds)
    return `This far back, one point is kept for each ${durationText(stepSeconds)}. Zoom out to see more.`;
  if (points.length === 0) return 'No estimates in this range.';
  const isMerged = points.some(({ estimates }) => estimates > 1);
  const step = isMerged ? `the ${statistic} of ${durationText(stepSeconds)}` : 'one estimate';
  const shading = statistic === 'worst' ? ', and 95 % intervals are shaded' : '';
  return `A point is ${step}. Dashes mean "at least"${shading}. Drag to zoom.`;
}

/** A path's charts and outages over a chosen time. */
export class HistoryView {
  readonly picker = new RangePicker(
    () => this.connection.nowSeconds(),
    (range) => (location.hash = hashOf({ path: this.place.path, range })),
  );
  private readonly charts = CHARTS.map(
    (plan) => new HistoryChart(plan, (bounds) => this.picker.select(bounds)),
  );
  private readonly spells = new SpellList();
  private readonly caption = element('p', 'notes');
  private readonly failure = element('p', 'warning');
  private readonly statistics = Object.entries(STATISTICS).map(([statistic, label]) =>
    button(label, () => {
      this.statistic = statistic as Statistic;
      this.draw();
    }),
  );
  private readonly plots = element('div', 'card plots', ...this.charts.map(({ root }) => root));
  readonly root = element(
    'section',
    'history',
    this.picker.root,
    this.failure,
    this.plots,
    element(
      'div',
      'under',
      this.caption,
      element('div', 'joined', ...this.statistics),
      button('Export CSV', () => void this.exportCsv()),
    ),
    this.spells.root,
  );

  private place: Place = {};
  private history = NO_HISTORY;
  private statistic: Statistic = 'worst';
  /** Counts requests, so that a slow answer cannot replace a later one. */
  private requestCount = 0;
  private nextLoad: number | undefined;

  constructor(private readonly connection: Connection) {
    Object.assign(this.root, { ariaLabel: 'History', hidden: true });
    Object.assign(this.failure, { role: 'alert', hidden: true });
    this.plots.ondblclick = ({ target }) => {
      if (target instanceof Element && target.closest('.chart')) this.picker.move('-');
    };
  }

  /** Loads the place's history if it is another place, or if `hasNews`. */
  show(place: Place, hasNews: boolean): void {
    const hasMoved = hashOf(place) !== hashOf(this.place);
    if (place.path !== this.place.path) this.history = NO_HISTORY;
    this.place = place;
    this.root.hidden = place.path === undefined;
    if (hasMoved) {
      this.plots.ariaBusy = 'true';
      this.picker.reset();
      this.draw();
    }
    if (hasMoved || hasNews) void this.load();
  }

  private ask(query: string): Promise<Response> {
    const { path = '', range = RECENT } = this.place;
    return this.connection.get(`v1/paths/${encodeURIComponent(path)}/history?${queryOf(range)}&${query}`);
  }

  private async load(): Promise<void> {
    const request = ++this.requestCount;
    window.clearTimeout(this.nextLoad);
    const { path, range = RECENT } = this.place;
    if (path === undefined) return;
    const answer = await this.ask(`points=${pointsFor(range)}`)
      .then((response) => response.json() as Promise<PathHistory>)
      .catch(causeOf);
    if (request !== this.requestCount) return;
    const hasFailed = typeof answer === 'string';
    this.tell(hasFailed ? `The history could not be loaded: ${answer}` : '');
    if (!hasFailed) {
      this.history = answer;
      this.plots.ariaBusy = 'false';
      this.draw();
      if (range.endSeconds !== null) return;
    }
    const { least, most } = REFRESH_SECONDS;
    const pauseSeconds = hasFailed ? least : Math.min(Math.max(answer.stepSeconds, least), most);
    this.nextLoad = window.setTimeout(() => void this.load(), 1000 * pauseSeconds);
  }

  /** Through `fetch`, as a plain link could not carry the token. */
  private async exportCsv(): Promise<void> {
    const [from, to] = this.bounds().map((seconds) =>
      dateTimeText(seconds).replace(/[-:]/g, '').replace(' ', 'T'),
    );
    const download = `${this.place.path} ${from} ${to}.csv`;
    try {
      const url = URL.createObjectURL(await (await this.ask(`points=${EXPORT_POINTS}&format=csv`)).blob());
      Object.assign(link(url), { download }).click();
      URL.revokeObjectURL(url);
    } catch (error) {
      this.tell(`The history could not be exported: ${causeOf(error)}`);
    }
  }

  private tell(failure: string): void {
    this.failure.hidden = !failure;
    update(this.failure, [failure]);
  }

  private bounds(): Bounds {
    const bounds = boundsOf(this.place.range ?? RECENT, this.connection.nowSeconds());
    return this.place.range ? bounds : fitted(bounds, this.history);
  }

  private draw(): void {
    const { history, statistic, place } = this;
    const bounds = this.bounds();
    const isLoading = this.plots.ariaBusy === 'true';
    this.picker.show(place.range, bounds);
    const { stepSeconds, outages: spells } = history;
    const scene = { bounds, stepSeconds, samples: samplesOf(history), spells, statistic };
    for (const chart of this.charts) chart.show(scene);
    update(this.caption, [isLoading ? 'Loading…' : captionOf(history, statistic, bounds)]);
    Object.keys(STATISTICS).forEach(
      (name, at) => (this.statistics[at].ariaPressed = String(name === statistic)),
    );
    this.spells.show(isLoading ? [] : spells, place.path, bounds, this.connection.nowSeconds());
  }
}
