import { isLost, isTimed, type ProbeBatch } from '../../../probes/batch.js';
import type { ProbeFlow } from '../../../probes/flow.js';

/** When probes are asked for, on the capture's clock. */
export interface Moment {
  seconds: number;
  /** No more packets will come, so every probe's fate must be settled now. */
  isFinal: boolean;
}

/** Some consecutive probes of a flow, which has yet to be named. */
export type FlowPart = Omit<ProbeFlow, 'id' | 'kind'>;

/** The probes of one flow in a single capture. */
export interface ProbeStream {
  /** Whether offload merged its datagrams in a way that hides how many were lost. Known after `take`. */
  readonly isUncountable?: boolean;
  /** Hands over, and forgets, the probes whose fate is settled. */
  take(moment: Moment): FlowPart;
}

/** How long a late packet, or a copy, is waited for while the capture is still being written. */
export const REORDER_WAIT_SECONDS = 2;

/** Tells a probe that was not answered from one whose answer is still due. */
export class ReplyTimer {
  private longestSeconds = 0;

  note(roundTripSeconds: number): void {
    if (roundTripSeconds > this.longestSeconds) this.longestSeconds = roundTripSeconds;
  }

  get waitSeconds(): number {
    return Math.min(60, 1.5 * this.longestSeconds + REORDER_WAIT_SECONDS);
  }

  /** How many of the last probes went unanswered too near the end of the capture to be called lost. */
  countInFlight({ length, sentSeconds, receivedSeconds }: ProbeBatch, endSeconds: number): number {
    const dueSeconds = endSeconds - (this.longestSeconds || 1);
    let settled = length;
    while (settled > 0 && isLost(receivedSeconds[settled - 1]) && sentSeconds[settled - 1] > dueSeconds)
      settled--;
    return length - settled;
  }
}

/** Gives each probe whose send time is NaN one between those of its neighbours, from batch to batch. */
export class SendTimeFiller {
  private lastSeq = NaN;
  private lastSeconds = NaN;

  fill({ length, seq, sentSeconds }: ProbeBatch): void {
    let unknownFrom = 0;
    for (let i = 0; i < length; i++) {
      if (!isTimed(sentSeconds[i])) continue;
      const secondsPerSeq = (sentSeconds[i] - this.lastSeconds) / (seq[i] - this.lastSeq) || 0;
      for (let k = unknownFrom; k < i; k++)
        sentSeconds[k] = sentSeconds[i] - secondsPerSeq * (seq[i] - seq[k]);
      this.lastSeq = seq[i];
      this.lastSeconds = sentSeconds[i];
      unknownFrom = i + 1;
    }
    sentSeconds.fill(this.lastSeconds || 0, unknownFrom);
  }
}
