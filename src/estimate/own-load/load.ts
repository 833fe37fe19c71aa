import { isLost, type ProbeBatch } from '../../probes/batch.js';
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
  /** The step of the coarser clock. */
  tickSeconds: number;
}

/** Puts each wait beside its packet. */
export function loadOf(probes: ProbeBatch, waits: Waits): Load {
  const { length, sentSeconds, bytes, receivedSeconds } = probes;
  const lost = new Uint8Array(length);
  for (let i = 0; i < length; i++) lost[i] = Number(isLost(receivedSeconds[i]));
  const waitSeconds = new Float64Array(length).fill(NaN);
  for (let k = 0; k < waits.length; k++) waitSeconds[waits.index[k]] = waits.waitSeconds[k];
  const { typicalBytes: fullBytes, resolutionSeconds: tickSeconds } = waits;
  const noiseSeconds = HOST_NOISE_SECONDS + tickSeconds;
  return { length, sentSeconds, bytes, lost, waitSeconds, fullBytes, noiseSeconds, tickSeconds };
}

/** When packet `i` left the queue, on the sender's clock with the base delay taken out; NaN if it was not timed. */
export const leftAt = ({ sentSeconds, waitSeconds }: Load, i: number): number =>
  sentSeconds[i] + waitSeconds[i];

/** Whether packet `i` was lost and the one before it was not. One cause may take a whole run, so runs are what tests count. */
export const startsLossRun = ({ lost }: Pick<Load, 'lost'>, i: number): boolean =>
  lost[i] === 1 && lost[i - 1] !== 1;
