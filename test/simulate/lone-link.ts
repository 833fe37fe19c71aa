// A link by itself, offered packets at chosen times.
import { Random } from '../../src/numerics/random.js';
import { EventQueue } from '../../src/simulate/engine/event-queue.js';
import { createLink } from '../../src/simulate/links/create-link.js';

/** At this rate, the default packet of 1,250 B takes 1 ms. */
export const CAPACITY_BPS = 10e6;

/** So many packets of one flow, evenly spaced. */
export const train = (count, gapSeconds, { flow = 'a', bytes = 1250, fromSeconds = 0 } = {}) =>
  Array.from({ length: count }, (_, index) => ({ flow, bytes, atSeconds: fromSeconds + index * gapSeconds }));

/** What became of each packet, in the order in which that was settled. */
export function passages(spec, packets, seed = 1) {
  const events = new EventQueue();
  const link = createLink({ capacityBps: CAPACITY_BPS, delaySeconds: 0, ...spec }, events, new Random(seed));
  const settled = [];
  const flows = new Map();
  packets
    .toSorted((a, b) => a.atSeconds - b.atSeconds)
    .forEach(({ flow, bytes, atSeconds }, index) => {
      const onFate = (seq, { fate, bytes, offeredSeconds, waitSeconds, departureSeconds }) =>
        settled.push({
          flow,
          seq,
          fate,
          bytes,
          offeredSeconds,
          waitSeconds,
          departureSeconds,
          settledSeconds: events.nowSeconds,
        });
      if (!flows.has(flow)) flows.set(flow, { id: flows.size, kind: 'cbr', onFate });
      events.runUntil(atSeconds);
      link.offer(flows.get(flow), index, bytes);
    });
  events.runUntil(Infinity);
  const withFate = (wanted) => settled.filter(({ fate }) => fate === wanted);
  return { settled, delivered: withFate('delivered'), dropped: withFate('dropped'), tally: link.tally };
}

export const bytesOf = (packets) => packets.reduce((total, { bytes }) => total + bytes, 0);
