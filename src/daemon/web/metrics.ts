import { Counter, Gauge, Registry } from 'prom-client';
import type { Estimate } from '../../estimate/report.js';
import type { EstimateMessage } from '../feed/messages.js';

export const METRICS_TYPE = Registry.PROMETHEUS_CONTENT_TYPE;

const FIGURES = [
  ['capacityBps', 'capacity_bps', "The bottleneck's rate in bit/s"],
  ['bufferSeconds', 'buffer_seconds', 'The time that a full buffer takes to drain'],
  ['bufferBytes', 'buffer_bytes', 'What a full buffer holds'],
  ['bufferPackets', 'buffer_packets', 'What a full buffer holds, the packet in service included'],
  ['crossOfferedBps', 'cross_offered_bps', 'Other traffic that reaches the bottleneck, in bit/s'],
  ['crossCarriedBps', 'cross_carried_bps', 'Other traffic that gets through the bottleneck, in bit/s'],
  ['availableBps', 'available_bps', 'Capacity that is left, in bit/s'],
  ['waitP50Seconds', 'wait_p50_seconds', "The probes' median wait in the queue"],
  ['waitP90Seconds', 'wait_p90_seconds', "The 90th percentile of the probes' waits"],
  ['waitP99Seconds', 'wait_p99_seconds', "The 99th percentile of the probes' waits"],
] as const satisfies [keyof Estimate, string, string][];

type PerPath = [name: string, help: string, valueOf: (estimate: EstimateMessage) => number | null];

const PER_PATH: PerPath[] = [
  ['probes_sent_total', 'Distinct probes, arrived or lost', ({ totals }) => totals.sent],
  ['probes_lost_total', 'Distinct probes reported lost', ({ totals }) => totals.lost],
  [
    'probes_recovered_total',
    'Probes that arrived after being reported lost',
    ({ totals }) => totals.recovered,
  ],
  ['loss_ratio', "The share of the window's probes that were lost", (e) => e.report.moments.lossProbability],
  ['path_stale', '1 if the path has gone silent, so that its figures are old', ({ stale }) => Number(stale)],
  ['last_probe_timestamp_seconds', 'When a new probe last came', ({ heardSeconds }) => heardSeconds],
];

type Recorder = (labels: Record<string, string>, value: number | null) => void;

function define(registry: Registry, name: string, help: string, labelNames: string[]): Recorder {
  const settings = { name: `queuescope_${name}`, help, labelNames, registers: [registry] };
  const metric = name.endsWith('_total') ? new Counter(settings) : new Gauge(settings);
  return (labels, value) => {
    if (value === null) return;
    if (metric instanceof Counter) metric.inc(labels, value);
    else metric.set(labels, value);
  };
}

function addFigures(registry: Registry, estimates: EstimateMessage[]): void {
  const statusLabels = ['path', 'figure', 'status'];
  const recordStatus = define(registry, 'figure_status', "1 for each figure's present status", statusLabels);
  for (const [key, figure, help] of FIGURES) {
    const record = define(registry, figure, `${help}; low and high bound a 95 % interval`, ['path', 'bound']);
    for (const { path, report } of estimates) {
      const { status, value, low, high } = report.estimate[key];
      // On a graph, a lower bound must not pass for the figure itself.
      const isBound = status === 'at-least';
      record({ path, bound: 'value' }, isBound ? null : value);
      record({ path, bound: 'low' }, isBound ? value : low);
      record({ path, bound: 'high' }, high);
      recordStatus({ path, figure, status }, 1);
    }
  }
}

/** Made anew for each scrape, so that a figure that is no longer known leaves no series behind. */
export function metricsText(estimates: EstimateMessage[], feedClients: number): Promise<string> {
  const registry = new Registry();
  addFigures(registry, estimates);
  for (const [name, help, valueOf] of PER_PATH) {
    const record = define(registry, name, help, ['path']);
    for (const estimate of estimates) record({ path: estimate.path }, valueOf(estimate));
  }
  const recordWarning = define(registry, 'warning', '1 for each warning on a path', ['path', 'code']);
  for (const { path, report } of estimates) {
    for (const { code } of report.warnings) recordWarning({ path, code }, 1);
  }
  define(registry, 'paths', 'Paths that this daemon estimates', [])({}, estimates.length);
  define(registry, 'feed_clients', 'Open connections to the feed', [])({}, feedClients);
  define(registry, 'resident_memory_bytes', "The daemon's memory", [])({}, process.memoryUsage.rss());
  return registry.metrics();
}
