import { product, sum } from 'simple-statistics';
import type { BottleneckMeter } from './bottleneck-meter.js';
import { packetLimitOf } from './links/link.js';
import type { ProbeStream } from './probe-stream.js';
import { bottleneckIndex, bucketOf, type LinkSpec, type QueueSpec, type Scenario } from './scenario.js';

/** What was so at the bottleneck, between the sending of the first probe and of the last. */
export interface Truth {
  schemaVersion: 1;
  source: 'queuescope';
  seed: number;
  /** The discipline. */
  queue: 'drop-tail' | 'red' | QueueSpec['kind'];
  /** Its family, by the names of `analyze`'s diagnosis. */
  queueKind: 'drop-tail' | 'aqm' | 'fair' | 'policer';
  /** A slotted link is `slotted` even if its rate varies too. */
  linkKind: 'constant' | 'varying' | 'slotted';
  /** A shaper's or a policer's bucket. */
  burstBytes: number | null;
  /** Where the rate varies, its mean while the link was sending. */
  capacityBps: number;
  /** The packet in service included; null if the queue counts bytes. */
  bufferPackets: number | null;
  bufferLimitBytes: number | null;
  probing: 'poisson' | 'periodic';
  /** The chance that some link loses a probe at random. */
  randomLoss: number;
  /** The first probe's delay had the path been empty, the receiver's clock offset included. */
  baseDelaySeconds: number;
  links: number;
  bottleneck: number;
  crossOfferedBps: number;
  crossCarriedBps: number;
  /** Offered. */
  crossPacketsPerSecond: number;
  /** Of all packets offered, the probes included. */
  meanPacketBytes: number;
  probesFindingEmptyQueue: number;
  probesDroppedAtBottleneck: number;
  /** The mean backlog that the dropped probes met; null if there were none. */
  bufferSeconds: number | null;
  /** The probes included. */
  packetsDropped: number;
  /** The mean backlog that all of those met at a drop-tail queue, where a byte limit may drop no probe; else null. */
  overflowWaitSeconds: number | null;
  longestWaitSeconds: number;
  probesSent: number;
  probesLost: number;
  scenario: Scenario;
}

const rounded = (value: number, decimals: number): number => Number(value.toFixed(decimals));

const QUEUE_KINDS: Record<Truth['queue'], Truth['queueKind']> = {
  'drop-tail': 'drop-tail',
  red: 'aqm',
  codel: 'aqm',
  pie: 'aqm',
  'fq-codel': 'fair',
  policer: 'policer',
};

/** Of a packet that finds the link idle, its bucket full, or its slot just opening. */
function leastServiceSeconds(link: LinkSpec, bytes: number): number {
  return link.slots ? 0 : (8 * bytes) / (bucketOf(link)?.peakBps ?? link.capacityBps);
}

/** The truth of a run so far. */
export function truthOf(
  scenario: Scenario,
  seed: number,
  stream: ProbeStream,
  meter: BottleneckMeter,
): Truth {
  const { links, probes, clock } = scenario;
  const index = bottleneckIndex(scenario);
  const narrow = links[index];
  const pathSeconds = sum(links.map((link) => link.delaySeconds + leastServiceSeconds(link, probes.bytes)));
  const spanSeconds = stream.lastSentSeconds - stream.firstSentSeconds;
  const perSecond = (total: number): number => (spanSeconds > 0 ? total / spanSeconds : 0);
  const { all, probesDropped } = meter;
  const crossOfferedBytes = all.bytes - meter.probes * probes.bytes;
  const crossDroppedBytes = all.droppedBytes - probesDropped * probes.bytes;
  const queue = narrow.queue?.kind ?? (narrow.red ? 'red' : 'drop-tail');
  const overflowed = queue === 'drop-tail' && all.droppedPackets > 0;
  return {
    schemaVersion: 1,
    source: 'queuescope',
    seed,
    queue,
    queueKind: QUEUE_KINDS[queue],
    linkKind: narrow.slots ? 'slotted' : narrow.varying ? 'varying' : 'constant',
    burstBytes: bucketOf(narrow)?.burstBytes ?? null,
    capacityBps:
      narrow.varying && all.servedBytes > 0
        ? Math.round((8 * all.servedBytes) / all.servingSeconds)
        : narrow.capacityBps,
    bufferPackets: packetLimitOf(narrow),
    bufferLimitBytes: narrow.bufferBytes ?? null,
    probing: probes.timing ?? 'poisson',
    randomLoss: rounded(1 - product(links.map((link) => 1 - (link.randomLoss ?? 0))), 12),
    baseDelaySeconds: rounded(pathSeconds + (clock?.offsetSeconds ?? 0), 9),
    links: links.length,
    bottleneck: index + 1,
    crossOfferedBps: Math.round(perSecond(8 * crossOfferedBytes)),
    crossCarriedBps: Math.round(perSecond(8 * (crossOfferedBytes - crossDroppedBytes))),
    crossPacketsPerSecond: rounded(perSecond(all.packets - meter.probes), 2),
    meanPacketBytes: all.packets > 0 ? rounded(all.bytes / all.packets, 2) : probes.bytes,
    probesFindingEmptyQueue: meter.probesFindingEmptyQueue,
    probesDroppedAtBottleneck: probesDropped,
    bufferSeconds: probesDropped > 0 ? rounded(meter.droppedBacklogSeconds / probesDropped, 9) : null,
    packetsDropped: all.droppedPackets,
    overflowWaitSeconds: overflowed ? rounded(all.droppedWaitSeconds / all.droppedPackets, 9) : null,
    longestWaitSeconds: rounded(all.longestWaitSeconds, 9),
    probesSent: stream.sent,
    probesLost: stream.lost,
    scenario,
  };
}
