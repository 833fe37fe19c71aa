import { Counter, Gauge, Registry } from 'prom-client';
import { FIGURE_NAMES, FIGURES } from '../../report/figures.js';
import { PARTS, type Faults, type Part } from '../faults.js';
import { PATH_STATES, type EstimateMessage, type HistoryPoint, type PathSummary } from '../feed/messages.js';
import { KNOWN_NAMES } from '../paths/last-known.js';

/** The content type of `metricsText`. */
export const METRICS_TYPE = Registry.PROMETHEUS_CONTENT_TYPE;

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

type Labels = Record<string, string>;
type Recorder = (labels: Labels, value: number | null) => void;
type Definer = (name: string, help: string, ...labelNames: string[]) => Recorder;

function definerOf(registry: Registry): Definer {
  return (name, help, ...labelNames) => {
    const settings = { name: `queuescope_${name}`, help, labelNames, registers: [registry] };
    const metric = name.endsWith('_total') ? new Counter(settings) : new Gauge(settings);
    return (labels, value) => {
      if (value === null) return;
      if (metric instanceof Counter) metric.inc(labels, value);
      else metric.set(labels, value);
    };
  };
}

/** On a graph, a lower bound must not pass for the figure itself. */
function recordFigure(record: Recorder, path: string, figure: HistoryPoint['bufferSeconds']): void {
  const { status, value, low, high } = figure;
  const isBound = status === 'at-least';
  record({ path, bound: 'value' }, isBound ? null : value);
  record({ path, bound: 'low' }, isBound ? value : low);
  record({ path, bound: 'high' }, high);
}

function addReports(define: Definer, estimates: EstimateMessage[]): void {
  const recordStatus = define(
    'figure_status',
    "1 for each figure's present status",
    'path',
    'figure',
    'status',
  );
  for (const name of FIGURE_NAMES) {
    const { metric, help } = FIGURES[name];
    const record = define(metric, `${help}; low and high bound a 95 % interval`, 'path', 'bound');
    // An earlier release's report, from a fleet's stream, lacks some figures.
    for (const { path, report } of estimates.filter(({ report }) => name in report.estimate)) {
      recordFigure(record, path, report.estimate[name]);
      recordStatus({ path, figure: metric, status: report.estimate[name].status }, 1);
    }
  }
}

function addLastKnown(define: Definer, summaries: PathSummary[]): void {
  const recordTime = define(
    'last_known_timestamp_seconds',
    'When a remembered figure was seen',
    'path',
    'figure',
  );
  for (const name of KNOWN_NAMES) {
    const { metric, help } = FIGURES[name];
    const record = define(`last_known_${metric}`, `${help}; as last seen`, 'path', 'bound');
    for (const { name: path, lastKnown } of summaries) {
      recordFigure(record, path, lastKnown[name]);
      recordTime({ path, figure: metric }, lastKnown[name].atSeconds);
    }
  }
  const record = define(
    'last_known_diagnosis',
    '1 for the kind of queue and link last seen',
    'path',
    'queue',
    'link',
  );
  for (const { name: path, lastKnown } of summaries) {
    if (!lastKnown.diagnosis) continue;
    const { queue, link, atSeconds } = lastKnown.diagnosis;
    record({ path, queue, link }, 1);
    recordTime({ path, figure: 'diagnosis' }, atSeconds);
  }
}

function addConditions(define: Definer, summaries: PathSummary[]): void {
  for (const [name, help, valueOf] of PER_PATH) {
    const record = define(name, help, 'path');
    for (const summary of summaries) record({ path: summary.name }, valueOf(summary));
  }
  const recordState = define('path_state', "1 for the path's state, and 0 for the others", 'path', 'state');
  const recordKind = define(
    'diagnosis',
    "1 for the window's kind of queue and link",
    'path',
    'queue',
    'link',
  );
  const recordWarning = define('warning', '1 for each warning on a path', 'path', 'code');
  for (const { name: path, state: present, diagnosis, warnings } of summaries) {
    for (const state of PATH_STATES) recordState({ path, state }, Number(state === present));
    if (diagnosis) recordKind({ path, queue: diagnosis.queue, link: diagnosis.link }, 1);
    for (const code of warnings) recordWarning({ path, code }, 1);
  }
}

function addDaemon(define: Definer, { summaries, faults, feedClients }: Readings): void {
  for (const part of Object.keys(PARTS) as Part[]) {
    const isDown = faults.current().some((fault) => fault.part === part);
    define(`${part}_healthy`, `0 while ${PARTS[part].whenDown}`)({}, Number(!isDown));
    define(`${part}_failures_total`, `Failures of the daemon's ${part}`)({}, faults.counts[part]);
  }
  define('storage_damage_total', 'Damaged lines and files found in the state directory')(
    {},
    faults.damageCount,
  );
  define('paths', 'Paths that this daemon watches')({}, summaries.length);
  define('feed_clients', 'Open connections to the feed')({}, feedClients);
  define('resident_memory_bytes', "The daemon's memory")({}, process.memoryUsage.rss());
}

/** Made anew for each scrape, so that a figure that is no longer known leaves no series behind. */
export function metricsText(readings: Readings): Promise<string> {
  const registry = new Registry();
  const define = definerOf(registry);
  addReports(define, readings.estimates);
  addLastKnown(define, readings.summaries);
  addConditions(define, readings.summaries);
  addDaemon(define, readings);
  return registry.metrics();
}
