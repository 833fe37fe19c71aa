// The backlog that every packet met, the lost and the untimed too.
import type { Departures } from '../link/departures.js';
import type { Load } from '../load.js';

/**
 * For each packet, the time from its sending until the last packet admitted before it left, in seconds; 0 at least.
 * Between timed departures this is Lindley's recursion, left = max(left before + bytes / rate, sent), at the
 * step's own pace where the link was busy and at `rate` (bytes a second) elsewhere. It needs a single queue.
 */
export function backlogsOf(load: Load, departures: Departures, rate: number): Float64Array {
  const { index, leftSeconds, bytes, busy } = departures;
  const backlogSeconds = new Float64Array(load.length);
  for (let i = 0, k = 0, lastLeftSeconds = -Infinity; i < load.length; i++) {
    backlogSeconds[i] = Math.max(lastLeftSeconds - load.sentSeconds[i], 0);
    if (index[k] === i) lastLeftSeconds = leftSeconds[k++];
    else if (!load.lost[i]) {
      const byteSeconds = busy[k] ? (leftSeconds[k] - leftSeconds[k - 1]) / bytes[k] : 1 / rate;
      const dueSeconds = Math.max(lastLeftSeconds + load.bytes[i] * byteSeconds, load.sentSeconds[i]);
      lastLeftSeconds = Math.min(dueSeconds, leftSeconds[k] ?? Infinity);
    }
  }
  return backlogSeconds;
}

/** The load's own bytes in the queue when each of the `packets` (in order) came, on average. */
export function meanQueuedBytes(
  load: Load,
  backlogSeconds: Float64Array,
  packets: readonly number[],
): number {
  let [head, tail, queuedBytes, sum] = [0, 0, 0, 0];
  for (const packet of packets) {
    for (; tail < packet; tail++) if (!load.lost[tail]) queuedBytes += load.bytes[tail];
    // The packet after `head` met a backlog that ended when `head` left.
    for (
      ;
      head < packet && load.sentSeconds[head + 1] + backlogSeconds[head + 1] <= load.sentSeconds[packet];
      head++
    )
      if (!load.lost[head]) queuedBytes -= load.bytes[head];
    sum += queuedBytes;
  }
  return sum / packets.length;
}
