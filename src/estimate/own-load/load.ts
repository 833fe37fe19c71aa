import { isLost } from '../../probes/batch.js';
import type { ProbeFlow } from '../../probes/flow.js';
import type { Waits } from '../delay/waits.js';
import { HOST_NOISE_SECONDS } from './levels.js';

/** Every packet of the load in sending order, as columns. All later stages read this and not the flow. */
export interface Load {
  length: number;
  sentSeconds: Float64Array;
  bytes: Uint32Array;
  /** 1 for a packet that never arrived. */
  lost: Uint8Array;
  /** NaN for a packet that was lost or not timed. */
  waitSeconds: Float64Array;
  /** The size of a full packet. */
  fullBytes: number;
  /** Shorter waits may be errors of timing. */
  noiseSeconds: number;
  /** Send times are exact enough to tell which packets went out together. */
  showsBursts: boolean;
  /** The sender may time its packets by acknowledgements, and so in step with the link. A check keeps its own time. */
  isClocked: boolean;
}

/** Puts each wait beside its packet. */
export function loadOf({ probes, traits }: ProbeFlow, waits: Waits | null): Load {
  const { length, bytes, receivedSeconds } = probes;
  const lost = new Uint8Array(length);
  for (let i = 0; i < length; i++) lost[i] = Number(isLost(receivedSeconds[i]));
  const waitSeconds = new Float64Array(length).fill(NaN);
  waits?.index.forEach((i, k) => (waitSeconds[i] = waits.waitSeconds[k]));

  // A receiver does not see when a lost segment was sent. TCP sends in bursts, and loses their ends.
  const isGuessed = traits.load === 'tcp' && traits.sendTimes !== 'measured';
  const sentSeconds = isGuessed ? probes.sentSeconds.slice() : probes.sentSeconds;
  for (let i = 1; isGuessed && i < length; i++) if (lost[i]) sentSeconds[i] = sentSeconds[i - 1];
  return {
    length,
    sentSeconds,
    bytes,
    lost,
    waitSeconds,
    fullBytes: waits?.typicalBytes ?? 0,
    noiseSeconds: HOST_NOISE_SECONDS + (waits?.resolutionSeconds ?? 0),
    isClocked: traits.load !== 'check',
    showsBursts: traits.sendTimes === 'measured' && traits.resolutionSeconds < HOST_NOISE_SECONDS,
  };
}

/** When packet `i` left the queue, on the sender's clock with the base delay taken out; NaN if it was not timed. */
export const leftAt = ({ sentSeconds, waitSeconds }: Load, i: number): number =>
  sentSeconds[i] + waitSeconds[i];

/** Whether packet `i` was lost and the one before it was not. One cause may take a whole run, so runs are what tests count. */
export const startsLossRun = ({ lost }: Pick<Load, 'lost'>, i: number): boolean =>
  lost[i] === 1 && lost[i - 1] !== 1;
