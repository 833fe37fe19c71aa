// The recommended estimate: waits, then the link, then the losses, then the buffer and the load.
import type { Warning } from '../common/warning.js';
import type { ProbeFlow } from '../probes/flow.js';
import { bufferOf } from './buffer/buffer.js';
import { lossesOf } from './buffer/losses.js';
import { Occupancy } from './buffer/occupancy.js';
import { conditionWarnings } from './conditions.js';

import { meanGapOf, noiseOf, waitsOf, type Waits } from './delay/waits.js';
import { given, unknown } from './figure.js';
import { crossSizesFromMean } from './link/cross-sizes.js';
import { linkOf } from './link/link.js';
import { crossTrafficOf } from './load/cross-traffic.js';
import { utilizationOf } from './load/utilization.js';
import { obstacleTo } from './obstacles.js';
import type { AnalyzeOptions, Estimate } from './report.js';
import { spacingOf } from './spacing.js';
import { waitQuantile } from './wait-quantiles.js';

interface Recommendation {
  estimate: Estimate;
  waits: Waits | null;
  warnings: Warning[];
}

export function nothingKnown(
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
    burstBytes: figure,
    loadedWaitSeconds: figure,
  };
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
      ? crossSizesFromMean(options.packetBytes, capacityBps, 1 / meanGapOf(waits), waits.typicalBytes)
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
    burstBytes: unknown('No token bucket shows.'),
    loadedWaitSeconds: unknown('No loaded period shows.'),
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
