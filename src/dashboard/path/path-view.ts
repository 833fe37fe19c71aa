import type { EstimateMessage, FeedMessage, PathSummary } from '../../daemon/feed/messages.js';
import { probesSentence } from '../../report/analysis-rows.js';
import type { Connection } from '../connection.js';
import { element, link, update } from '../dom.js';
import { healthOf } from '../health.js';
import { HistoryView } from '../history/history-view.js';
import { capitalized, healthMark } from '../marks.js';
import { hashOf, type Place } from '../place.js';
import { dateTimeText, durationText } from '../time-text.js';
import { ReportView } from './report-view.js';

function troubleOf({ reason, sinceSeconds }: PathSummary, nowSeconds: number): string {
  const since = `${dateTimeText(sinceSeconds)} (${durationText(nowSeconds - sinceSeconds)})`;
  return `${capitalized(reason ?? '')}. Since ${since}.`;
}

/** Everything about one path. */
export class PathView {
  readonly history: HistoryView;
  readonly root: HTMLElement;
  private readonly heading = element('header');
  private readonly report = new ReportView();
  private place: Place = {};
  private summary: PathSummary | undefined;
  private estimate: EstimateMessage | undefined;

  constructor(private readonly connection: Connection) {
    this.history = new HistoryView(connection);
    this.root = element('article', '', this.heading, this.report.lead, this.history.root, this.report.folds);
    Object.assign(this.root, { hidden: true, tabIndex: -1 });
  }

  /** `summary` is undefined if the daemon has no such path. */
  show(place: Place, summary: PathSummary | undefined): void {
    if (place.path !== this.place.path) {
      this.estimate = undefined;
      this.connection.watch(place.path);
      window.scrollTo(0, 0);
    }
    const isNewState = summary?.state !== this.summary?.state;
    [this.place, this.summary] = [place, summary];
    this.root.hidden = place.path === undefined;
    this.draw();
    this.history.show(summary ? place : {}, isNewState);
  }

  take(message: FeedMessage): void {
    if (!('path' in message) || message.path !== this.place.path) return;
    if (message.type === 'estimate') this.estimate = message;
    if (message.type === 'removed') this.estimate = undefined;
    // The list has the whole of a path's state, and the overview should agree with this page.
    if (message.type === 'state' || message.type === 'removed') void this.connection.poll();
    this.draw();
  }

  private draw(): void {
    const { place, summary } = this;
    if (place.path === undefined) return;
    const nowSeconds = this.connection.nowSeconds();
    // Of probes that were all lost, the state has said everything.
    const estimate = summary && summary.state !== 'never-answered' ? this.estimate : undefined;
    const health = summary && healthOf(summary);
    const title = element('h2', '', element('bdi', '', place.path), ' ', health ? healthMark(health) : '');
    const parts: HTMLElement[] = [link(hashOf({ range: place.range }), 'All paths'), title];
    if (!summary) parts.push(element('p', 'trouble silent', 'The daemon has no path of this name.'));
    if (summary?.reason) parts.push(element('p', `trouble ${health?.tone}`, troubleOf(summary, nowSeconds)));
    if (estimate) {
      const age = summary?.stale ? `, ${durationText(nowSeconds - estimate.heardSeconds)} ago` : '';
      parts.push(element('p', 'window', `Latest window${age}: ${probesSentence(estimate.report)}`));
    }
    update(this.heading, parts);
    this.root.classList.toggle('stale', summary?.stale ?? false);
    this.report.show(estimate, nowSeconds);
  }
}
