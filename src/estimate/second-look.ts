// The one place where a later stage corrects an earlier one. On a fast link, the cluster at the bottom of the
// delays can be as wide as a packet's time. If whole packets then show sharply, that cluster held real waits.
import type { ProbeFlow } from '../probes/flow.js';
import { noiseOf, waitsOf, type Waits } from './delay/waits.js';
import type { Link } from './link/link.js';
import type { AnalyzeOptions } from './report.js';

/** Noise of over this share of a packet would have blurred the lattice away. */
const MAX_NOISE_PACKETS = 1 / 3;
/** The new cluster stops this far short of the first whole packet. */
const MAX_WIDTH_PACKETS = 0.75;

/** The waits again, on a narrower floor; null if the first ones stand. */
export function secondLookAt(
  flow: ProbeFlow,
  options: AnalyzeOptions,
  waits: Waits,
  link: Link,
): Waits | null {
  const packetSeconds = link.latticeStepSeconds ?? Infinity;
  const isTooWide = noiseOf(waits) > Math.max(MAX_NOISE_PACKETS * packetSeconds, 2 * waits.resolutionSeconds);
  return isTooWide ? waitsOf(flow, options, MAX_WIDTH_PACKETS * packetSeconds) : null;
}
