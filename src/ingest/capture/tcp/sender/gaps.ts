import type { Segment } from '../segment.js';
import type { Copy } from './outstanding.js';

/** A lone packet further than this from its connection's numbers is a stray: damaged, forged or of another connection. */
export const MOST_UNWITNESSED_SEGMENTS = 128;
/** A wider gap is no burst of losses but a break in the capture, or a new connection. It is not filled with probes. */
export const MOST_GAP_SEGMENTS = 16_384;
/** A capture on several interfaces holds each packet again within this time; no retransmission is as quick. */
const COPY_SECONDS = 0.0001;
/** IP ids that lie further apart than this were not counted up from one another. */
const MOST_ID_STEP = 2048;

/** Whether `segment` is the very packet that `known` was, and not a retransmission of its bytes. */
export function isSamePacket(known: Copy, { seconds, stamp, hasStamps, ipId }: Segment): boolean {
  if (known.stamp !== stamp || known.ipId !== ipId) return false;
  return (ipId !== 0 && hasStamps) || Math.abs(seconds - known.seconds) < COPY_SECONDS;
}

/**
 * Whether `segment`, which fills a gap, was only overtaken. It was then sent before the packet that showed the gap,
 * whereas a retransmission is sent after it, and takes a round trip to the sender to come.
 */
export function wasOvertaken(gap: Copy, segment: Segment, toSenderSeconds: number): boolean {
  const stampsAhead = (segment.stamp - gap.stamp) | 0;
  if (stampsAhead !== 0) return stampsAhead < 0;
  const idsAhead = ((segment.ipId - gap.ipId) << 16) >> 16;
  if (idsAhead !== 0 && Math.abs(idsAhead) < MOST_ID_STEP) return idsAhead < 0;
  const lateSeconds = segment.seconds - gap.seconds;
  return segment.hasStamps || lateSeconds < (toSenderSeconds < Infinity ? toSenderSeconds : COPY_SECONDS);
}
