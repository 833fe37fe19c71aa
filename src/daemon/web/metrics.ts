import { FIGURE_NAMES, FIGURES } from '../../report/figures.js';
import { PARTS, type Faults, type Part } from '../faults.js';
import { PATH_STATES, type EstimateMessage, type HistoryPoint, type PathSummary } from '../feed/messages.js';
import { KNOWN_NAMES } from '../paths/last-known.js';
import { Exposition, type Recorder } from './exposition.js';

/** What a scrape shows: this process's own paths, and its own state. */
export interface Readings {
  summaries: PathSummary[];
  estimates: EstimateMessage[];
  faults: Faults;
  feedClients: number;
}

type PerPath = [name: string, help: string, valueOf: (summary: PathSummary) => number | null];

const PER_PATH: PerPath[] = [
  ['probes_sent_total', 'Distinct probes, arrived or lost', ({ totals }) => totals.sent],
  ['probes_lost_total', 'Distinct probes reported lost', ({ totals }) => totals.lost],
  [
    'probes_recovered_total',
    'Probes that arrived after being reported lost',
    ({ totals }) => totals.recovered,
  ],
  ['loss_ratio', "The share of the window's probes that were lost", ({ latest }) => latest.lossProbability],
  ['path_up', "1 while the path's probes arrive", ({ state }) => Number(state === 'up')],
  ['path_stale', '1 if the path is silent, so that its figures are old', ({ stale }) => Number(stale)],
  ['outages_total', 'Times when probes were sent and nothing got through', ({ outages }) => outages.count],
  ['last_probe_timestamp_seconds', 'When a new probe last came; 0 if none has', (path) => path.heardSeconds],
];

/** On a graph, a lower bound must not pass for the figure itself. */
function recordFigure(record: Recorder, path: string, figure: HistoryPoint['bufferSeconds']): void {
  const { status, value, low, high } = figure;
  const isBound = status === 'at-least';
  record(isBound ? null : value, path, 'value');
  record(isBound ? value : low, path, 'low');
  record(high, path, 'high');
}

function addReports(metrics: Exposition, estimates: EstimateMessage[]): void {
  const recordStatus = metrics.define(
    'figure_status',
    "1 for each figure's present status",
    'path',
    'figure',
    'status',
  );
  for (const name of FIGURE_NAMES) {
    const { metric, help } = FIGURES[name];
    const record = metrics.define(metric, `${help}; low and high bound a 95 % interval`, 'path', 'bound');
    // An earlier release's report, from a fleet's stream, lacks some figures.
    for (const { path, report } of estimates.filter(({ report }) => name in report.estimate)) {
      recordFigure(record, path, report.estimate[name]);
      recordStatus(1, path, metric, report.estimate[name].status);
    }
  }
}

function addLastKnown(metrics: Exposition, summaries: PathSummary[]): void {
  const recordTime = metrics.define(
    'last_known_timestamp_seconds',
    'When a remembered figure was seen',
    'path',
    'figure',
  );
  for (const name of KNOWN_NAMES) {
    const { metric, help } = FIGURES[name];
    const record = metrics.define(`last_known_${metric}`, `${help}; as last seen`, 'path', 'bound');
    for (const { name: path, lastKnown } of summaries) {
      recordFigure(record, path, lastKnown[name]);
      recordTime(lastKnown[name].atSeconds, path, metric);
    }
  }
  const record = metrics.define(
    'last_known_diagnosis',
    '1 for the kind of queue and link last seen',
    'path',
    'queue',
    'link',
  );
  for (const { name: path, lastKnown } of summaries) {
    if (!lastKnown.diagnosis) continue;
    const { queue, link, atSeconds } = lastKnown.diagnosis;
    record(1, path, queue, link);
    recordTime(atSeconds, path, 'diagnosis');
  }
}

function addConditions(metrics: Exposition, summaries: PathSummary[]): void {
  for (const [name, help, valueOf] of PER_PATH) {
    const record = metrics.define(name, help, 'path');
    for (const summary of summaries) record(valueOf(summary), summary.name);
  }
  const recordState = metrics.define(
    'path_state',
    "1 for the path's state, and 0 for the others",
    'path',
    'state',
  );
  const recordKind = metrics.define(
    'diagnosis',
    "1 for the window's kind of queue and link",
    'path',
    'queue',
    'link',
  );
  const recordWarning = metrics.define('warning', '1 for each warning on a path', 'path', 'code');
  for (const { name: path, state: present, diagnosis, warnings } of summaries) {
    for (const state of PATH_STATES) recordState(Number(state === present), path, state);
    if (diagnosis) recordKind(1, path, diagnosis.queue, diagnosis.link);
    for (const code of new Set(warnings)) recordWarning(1, path, code);
  }
}

function addDaemon(metrics: Exposition, { summaries, faults, feedClients }: Readings): void {
  for (const part of Object.keys(PARTS) as Part[]) {
    const isDown = faults.current().some((fault) => fault.part === part);
    metrics.define(`${part}_healthy`, `0 while ${PARTS[part].whenDown}`)(Number(!isDown));
    metrics.define(`${part}_failures_total`, `Failures of the daemon's ${part}`)(faults.counts[part]);
  }
  metrics.define(
    'storage_damage_total',
    'Damaged lines and files found in the state directory',
  )(faults.damageCount);
  metrics.define('paths', 'Paths that this daemon watches')(summaries.length);
  metrics.define('feed_clients', 'Open connections to the feed')(feedClients);
  metrics.define('resident_memory_bytes', "The daemon's memory")(process.memoryUsage.rss());
}

/** Made anew for each scrape, so that a figure that is no longer known leaves no series behind. */
export function metricsOf(readings: Readings): Buffer {
  const metrics = new Exposition();
  addReports(metrics, readings.estimates);
  addLastKnown(metrics, readings.summaries);
  addConditions(metrics, readings.summaries);
  addDaemon(metrics, readings);
  return metrics.bytes();
}
