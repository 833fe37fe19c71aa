// With GSO a sender's capture, and with GRO a receiver's, shows several datagrams as one frame. All but the last
// are of one size, and only the first one's header is at the start.
import type { Warning } from '../../common/warning.js';

/** The largest UDP payload that a link with the usual MTU of 1,500 bytes carries whole. */
export const ETHERNET_PAYLOAD_BYTES = 1472;
/** Linux joins no more than this. */
const MOST_MERGED = 128;
/** A relay may add a tag to a packet, and does not make it half as large again. */
const LEAST_MERGED_RATIO = 1.5;
const LEAST_MERGED_BYTES = 32;
const FEWEST_WITNESSES = 3;
const LEAST_WHOLE_SHARE = 0.9;

/** Not a size: the frames are plainly merged, and nothing tells into how many datagrams. */
export const UNSPLITTABLE = -1;

/** A flow's frames in order, and how far its counter moved from each to the next. */
export interface CountedFrames {
  payloadBytes: ArrayLike<number>;
  steps: ArrayLike<number>;
}

/** Of two payloads that start alike, whether the larger holds more datagrams than the other. */
export const isMergedSize = (a: number, b: number): boolean =>
  Math.max(a, b) >= LEAST_MERGED_RATIO * Math.min(a, b) && Math.abs(a - b) >= LEAST_MERGED_BYTES;

/** How many datagrams a frame holds. */
export const datagramsIn = (payloadBytes: number, segmentBytes: number): number =>
  Math.max(1, Math.min(MOST_MERGED, Math.ceil(payloadBytes / segmentBytes)));

/**
 * The payload of the datagrams that were merged, in bytes; 0 if none were; or `UNSPLITTABLE`.
 *
 * A frame of n datagrams moves the counter on by n, and loss by more, so the size is the largest payload per step.
 * Frames of 7,240 and 5,792 bytes that are followed by steps of 5 and 6 hold datagrams of 1,448, and two are lost.
 */
export function segmentBytesOf({ payloadBytes, steps }: CountedFrames): number {
  let size = 0;
  for (let i = 0; i < steps.length; i++) if (steps[i] > 0) size = Math.max(size, payloadBytes[i] / steps[i]);
  const sizes = new Set<number>();
  let [larger, whole, oversize, explained] = [0, 0, 0, 0];
  for (let i = 0; i < steps.length; i++) {
    const bytes = payloadBytes[i];
    if (bytes === size * steps[i] && sizes.size < 2) sizes.add(bytes);
    if (bytes <= size || !(steps[i] > 0)) continue;
    larger++;
    if (bytes % size === 0) whole++;
    if (bytes <= ETHERNET_PAYLOAD_BYTES) continue;
    oversize++;
    if (steps[i] === Math.ceil(bytes / size)) explained++;
  }
  if (larger === 0 || size === 0) return 0;
  // Small datagrams of one size, of which every other is lost, must not pass for pairs.
  const isShown = sizes.size > 1 || explained >= FEWEST_WITNESSES;
  if (Number.isInteger(size) && isShown && whole >= LEAST_WHOLE_SHARE * larger) return size;
  if (oversize === 0 || size > ETHERNET_PAYLOAD_BYTES) return 0;
  if (explained > oversize / 2 && Number.isInteger(size)) return size;
  return oversize >= FEWEST_WITNESSES ? UNSPLITTABLE : 0;
}

const NEXT_STEP = 'Turn it off with "ethtool -K DEVICE gro off tx-udp-segmentation off", and capture again.';

/** For a flow whose merged frames were split. `untimed` datagrams shared a time of arrival. */
export function splitWarning(untimed: number): Warning {
  const delays =
    untimed > 0 ? ` ${untimed} of them share a timestamp with others, and give no delay. ${NEXT_STEP}` : '';
  const message = `Offload (GRO or GSO) merged datagrams in the capture; they are counted one by one.${delays}`;
  return { code: 'offload', message };
}

/** For a flow that is left out, since any count of its losses would be wrong. */
export function unsplittableWarning(flowId: string): Warning {
  const message = `${flowId} is left out: offload (GRO or GSO) merged its datagrams, and they cannot be told apart again. ${NEXT_STEP}`;
  return { code: 'offload-unsplit', message };
}
