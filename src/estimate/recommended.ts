// The recommended estimate: waits, then the link, then the losses, then the buffer and the load.
import type { Warning } from '../common/warning.js';
import { quantileOf } from '../numerics/order.js';
import type { ProbeFlow } from '../probes/flow.js';
import { bufferOf } from './buffer/buffer.js';
import { lossesOf } from './buffer/loss-cause.js';
import { Occupancy } from './buffer/occupancy.js';
import { conditionWarnings } from './conditions.js';
import { overtakenShare } from './delay/reordering.js';
import { noiseOf, waitsOf, type Waits } from './delay/waits.js';
import { given, unknown } from './figure.js';
import type { CrossSizes } from './link/cross-sizes.js';
import { linkOf } from './link/link.js';
import { crossTrafficOf } from './load/cross-traffic.js';
import { utilizationOf } from './load/utilization.js';
import type { AnalyzeOptions, Estimate } from './report.js';
import { spacingOf } from './spacing.js';
import { waitQuantile } from './wait-quantiles.js';

export interface Recommendation {
  estimate: Estimate;
  waits: Waits | null;
  warnings: Warning[];
}

const MIN_TIMED_PROBES = 100;
const HEAVY_REORDERING_SHARE = 0.02;
/** Timestamps must cut the longest waits into at least this many steps. */
const MIN_STEPS_IN_QUEUE = 5;

function nothingKnown(
  reason: string,
  { capacityBps, packetBytes }: AnalyzeOptions,
  waits: Waits | null,
): Estimate {
  const figure = unknown(reason);
  const quantile = (share: number): Estimate['waitP50Seconds'] =>
    waits ? waitQuantile(waits, share) : figure;
  return {
    capacityBps: capacityBps ? given(capacityBps) : figure,
    bufferSeconds: figure,
    bufferBytes: figure,
    bufferPackets: figure,
    queueLimit: 'unknown',
    crossOfferedBps: figure,
    crossCarriedBps: figure,
    availableBps: figure,
    meanPacketBytes: packetBytes ? given(packetBytes) : figure,
    waitP50Seconds: quantile(0.5),
    waitP90Seconds: quantile(0.9),
    waitP99Seconds: quantile(0.99),
    nonOverflowLossShare: figure,
  };
}

/** What rules out any estimate of the bottleneck. */
function obstacleTo(flow: ProbeFlow, waits: Waits | null): Warning | null {
  if (!waits) {
    return {
      code: 'no-delays',
      message: 'No probe has a delay: none arrived, or the input holds no arrival times.',
    };
  }
  if (waits.length < MIN_TIMED_PROBES) {
    const message = `Only ${waits.length} probes have a delay, and an estimate needs ${MIN_TIMED_PROBES}; thousands are better. Probe for longer.`;
    return { code: 'too-few-probes', message };
  }
  const spanSeconds = waits.sentSeconds[waits.length - 1] - waits.sentSeconds[0];
  if (!(spanSeconds > 0))
    return {
      code: 'coarse-timestamps',
      message: 'All the probes have the same send time. Record finer timestamps.',
    };
  // Inferred send times put a frame's packets in any order, but arrival order is still measured against them.
  const overtaken = flow.traits.sendTimes === 'nominal' ? 0 : overtakenShare(waits);
  if (overtaken > HEAVY_REORDERING_SHARE) {
    const message =
      `${(100 * overtaken).toFixed(1)} % of the probes were overtaken by later ones, so they did not share one first-in-first-out queue. ` +
      'Look for load balancing or link-layer retries on the path.';
    return { code: 'heavy-reordering', message };
  }
  if (
    waits.resolutionSeconds >= 1e-4 &&
    quantileOf(waits.sortedSeconds, 0.99) < MIN_STEPS_IN_QUEUE * waits.resolutionSeconds
  ) {
    const message = `The delays are recorded in steps of ${+(1e3 * waits.resolutionSeconds).toPrecision(3)} ms, too coarse for the waits on this path. Record finer timestamps.`;
    return { code: 'coarse-timestamps', message };
  }
  return null;
}

/** The cross packets' mean size, from the user's mean of all packets on a link that is taken to be full. */
function crossSizesFromUser(
  flow: ProbeFlow,
  waits: Waits,
  capacityBps: number,
  packetBytes: number,
): CrossSizes | null {
  const probesPerSecond = flow.probes.length / (waits.sentSeconds[waits.length - 1] - waits.sentSeconds[0]);
  const crossPerSecond = capacityBps / 8 / packetBytes - probesPerSecond;
  const meanBytes = (capacityBps / 8 - probesPerSecond * waits.typicalBytes) / crossPerSecond;
  return crossPerSecond > 0 && meanBytes > 0
    ? { sizes: [], meanBytes, meanMarginBytes: 0.1 * meanBytes, packetsIn: null }
    : null;
}

export function recommend(flow: ProbeFlow, lost: number, options: AnalyzeOptions): Recommendation {
  let waits = waitsOf(flow, options);
  const obstacle = obstacleTo(flow, waits);
  if (obstacle || !waits) {
    const warnings = [...(obstacle ? [obstacle] : []), ...(waits?.warnings ?? [])];
    return { estimate: nothingKnown(obstacle?.message ?? '', options, waits), waits, warnings };
  }
  let link = linkOf(waits, flow.traits, options.capacityBps);
  // A cluster nearly as wide as a packet, while whole packets show sharply, holds real waits.
  const packetSeconds = link.latticeStepSeconds ?? Infinity;
  if (noiseOf(waits) > Math.max(packetSeconds / 3, 2 * waits.resolutionSeconds)) {
    waits = waitsOf(flow, options, 0.75 * packetSeconds) ?? waits;
    link = linkOf(waits, flow.traits, options.capacityBps);
  }
  const spacing = spacingOf(flow);
  const capacityBps = link.capacity.value;
  const crossSizes =
    link.crossSizes ??
    (capacityBps && options.packetBytes
      ? crossSizesFromUser(flow, waits, capacityBps, options.packetBytes)
      : null);
  const sizedLink = { ...link, crossSizes };
  const occupancy = capacityBps && crossSizes ? new Occupancy(waits, crossSizes, capacityBps / 8) : null;
  const losses = lossesOf(flow, lost, waits, link, occupancy);
  const buffer = bufferOf(waits, sizedLink, losses, occupancy);
  // The route may have changed under the standing queue, which would make the remembered base wrong.
  if (buffer.warnings.length > 0 && waits.base.source === 'remembered')
    return recommend(flow, lost, { ...options, rememberedBase: null });
  const utilization = utilizationOf(waits, link, spacing, losses);
  const cross = crossTrafficOf({
    probes: flow.probes,
    waits,
    link,
    spacing,
    losses,
    utilization,
    fullSeconds: buffer.fullSeconds,
  });
  const estimate: Estimate = {
    capacityBps: link.capacity,
    ...buffer.figures,
    ...cross,
    meanPacketBytes: options.packetBytes ? given(options.packetBytes) : cross.meanPacketBytes,
    waitP50Seconds: waitQuantile(waits, 0.5),
    waitP90Seconds: waitQuantile(waits, 0.9),
    waitP99Seconds: waitQuantile(waits, 0.99),
    nonOverflowLossShare: losses.nonOverflowShare,
  };
  return {
    estimate,
    waits,
    warnings: [
      ...waits.warnings,
      ...link.warnings,
      ...buffer.warnings,
      ...conditionWarnings(waits, spacing, losses),
    ],
  };
}
