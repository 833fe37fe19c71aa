import { UsageError } from '../common/errors.js';
import { countUpTo } from '../numerics/order.js';
import { inSendingOrder, sliceBatch, type ProbeBatch } from '../probes/batch.js';
import type { ProbeFlow } from '../probes/flow.js';
import type { AnalyzeOptions } from './report.js';

/** Below any clock's step: it lets a range begin exactly at a probe. */
const INSTANT_SECONDS = 1e-10;

/** The flow in sending order, cut to the options' range. Throws `UsageError` if the range holds no probe. */
export function withinRange(
  flow: ProbeFlow,
  { startSeconds = 0, endSeconds = Infinity }: AnalyzeOptions,
): ProbeFlow {
  const all = inSendingOrder(flow.probes);
  if (all.length === 0 || (startSeconds === 0 && endSeconds === Infinity)) return { ...flow, probes: all };
  const cut = (batch: ProbeBatch): ProbeBatch => {
    const firstSeconds = all.sentSeconds[0] + all.originSeconds - batch.originSeconds;
    const placeOf = (seconds: number): number =>
      countUpTo(batch.sentSeconds, firstSeconds + seconds - INSTANT_SECONDS);
    return sliceBatch(batch, placeOf(startSeconds), placeOf(endSeconds));
  };
  const probes = cut(all);
  const lastSeconds = all.sentSeconds[all.length - 1] - all.sentSeconds[0];
  if (probes.length === 0)
    throw new UsageError(
      `no probe was sent between the start and the end given; the trace runs from 0 to ${lastSeconds.toFixed(1)} s`,
    );
  const inFlight = endSeconds > lastSeconds ? flow.inFlight : 0;
  return { ...flow, probes, inFlight, ...(flow.companion && { companion: cut(flow.companion) }) };
}
