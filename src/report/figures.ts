// The one table of figures. The terminal, the pages, the metrics and the dashboard are typed against it.
import { formatBytes, formatCount, formatPercent, formatRate, formatSeconds } from '../common/units.js';
import type { FigureName } from '../estimate/report.js';

/** How one figure is shown. */
export interface FigureRow {
  label: string;
  /** The value with its unit. */
  format: (value: number) => string;
  /** Its Prometheus name, after `queuescope_`. */
  metric: string;
  /** What it means, with its unit: the metric's help, and a tooltip. */
  help: string;
}

const formatPackets = (packets: number): string =>
  `${formatCount(packets)} ${Math.round(packets) === 1 ? 'packet' : 'packets'}`;

/** Every figure of the estimate, in the order shown. */
export const FIGURES: Record<FigureName, FigureRow> = {
  capacityBps: {
    label: 'Capacity',
    format: formatRate,
    metric: 'capacity_bps',
    help: "The bottleneck's rate in bit/s, or its mean rate under load where that varies",
  },
  burstBytes: {
    label: 'Token bucket',
    format: formatBytes,
    metric: 'burst_bytes',
    help: 'The bytes that a policer or shaper lets through at once, before its rate applies',
  },
  bufferSeconds: {
    label: 'Backlog at overflow, time',
    format: formatSeconds,
    metric: 'buffer_seconds',
    help: 'The mean backlog that a packet meets when the buffer overflows, in seconds',
  },
  bufferPackets: {
    label: 'Backlog at overflow, packets',
    format: formatPackets,
    metric: 'buffer_packets',
    help: 'The packets in the buffer when it overflows, the one in service included',
  },
  bufferBytes: {
    label: 'Backlog at overflow, bytes',
    format: formatBytes,
    metric: 'buffer_bytes',
    help: 'The mean backlog that a packet meets when the buffer overflows, in bytes',
  },
  crossCarriedBps: {
    label: 'Cross traffic, carried',
    format: formatRate,
    metric: 'cross_carried_bps',
    help: 'Other traffic that gets through the bottleneck, in bit/s',
  },
  crossOfferedBps: {
    label: 'Cross traffic, offered',
    format: formatRate,
    metric: 'cross_offered_bps',
    help: 'Other traffic that reaches the bottleneck, in bit/s',
  },
  availableBps: {
    label: 'Available bandwidth',
    format: formatRate,
    metric: 'available_bps',
    help: 'Capacity that is left, in bit/s',
  },
  meanPacketBytes: {
    label: 'Mean packet size',
    format: (bytes) => `${formatCount(bytes)} B`,
    metric: 'mean_packet_bytes',
    help: 'The mean size of all packets at the bottleneck, the probes included',
  },
  loadedWaitSeconds: {
    label: 'Wait under load, median',
    format: formatSeconds,
    metric: 'loaded_wait_seconds',
    help: "The probes' median wait while the link is loaded",
  },
  waitP50Seconds: {
    label: 'Wait, median',
    format: formatSeconds,
    metric: 'wait_p50_seconds',
    help: "The probes' median wait in the queue",
  },
  waitP90Seconds: {
    label: 'Wait, 90th percentile',
    format: formatSeconds,
    metric: 'wait_p90_seconds',
    help: "The 90th percentile of the probes' waits",
  },
  waitP99Seconds: {
    label: 'Wait, 99th percentile',
    format: formatSeconds,
    metric: 'wait_p99_seconds',
    help: "The 99th percentile of the probes' waits",
  },
  nonOverflowLossShare: {
    label: 'Loss that was not overflow',
    format: (share) => formatPercent(share, 2),
    metric: 'non_overflow_loss_ratio',
    help: 'The share of the losses that came while the queue had room',
  },
};

/** The table's keys, in its order. */
export const FIGURE_NAMES = Object.keys(FIGURES) as FigureName[];
