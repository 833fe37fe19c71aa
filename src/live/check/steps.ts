// What a check and its plan say to each other. The plan always runs at the client, for either direction.
import type { ProbeBatch } from '../../probes/batch.js';

/** A stretch of load. It replaces the step before it at once, finished or not. */
export interface Step {
  /** For the progress line: "finding the capacity". */
  label: string;
  /** How many load packets to send. After them only the companion flow goes on; 0 is a pause. */
  packets: number;
  /** The mean rate, in bits of whole frames a second. It is cut to `PlanLimits.maxRateBps`. */
  rateBps: number;
  /** How many packets leave back to back, at most `MOST_TRAIN_PACKETS`. The first train leaves at once. Default 1. */
  trainPackets?: number;
  /** The rate of the companion flow, which is kept within `COMPANIONS_PER_SECOND`. */
  companionsPerSecond: number;
}

/** The longest burst at the host's own speed. */
export const MOST_TRAIN_PACKETS = 64;
/** The companion flow also carries the check's own messages, so it never stops. */
export const COMPANIONS_PER_SECOND = { least: 10, most: 500 };

/** What one direction may spend. The check enforces these, whatever the plan asks. */
export interface PlanLimits {
  maxRateBps: number;
  /** Of load frames. */
  maxBytes: number;
  maxSeconds: number;
  /** The frame size of every load packet: 1514 on a path with the usual MTU. */
  loadBytes: number;
  /** The frame size of every companion packet. */
  companionBytes: number;
  /** Of the handshake, before any load. */
  roundTripSeconds: number;
}

/** What is known so far. The batches are views that hold only during the call. */
export interface Feedback {
  /** Since this direction began, on the client's clock. */
  elapsedSeconds: number;
  /**
   * The load up to the newest packet known to have arrived; `seq` is the index. Send and receive times are on
   * separate clocks. A packet that was overtaken reads `LOST` until it arrives, and one that a host held up `UNTIMED`.
   */
  load: ProbeBatch;
  /** The companion flow likewise, on the same two clocks. */
  companion: ProbeBatch;
  /** Load packets sent; downstream, as far as the steps tell. Those past `load.length` are on their way, or lost. */
  sentPackets: number;
  /** For each step so far, the index of its first load packet. Downstream, the newest step is missing for a round trip. */
  stepStarts: readonly number[];
  /** The newest step is known to have sent all its packets. */
  isStepSent: boolean;
  /** A host could not keep up with the newest step, in sending or in receiving. A higher rate would show nothing. */
  isHostLimited: boolean;
}

/** Decides what one direction sends. It has no clock and no socket, so a simulated link can drive it. */
export interface Plan {
  /**
   * Called about every 10 ms, on the thread that paces, so it should return within some 100 µs.
   * `continue` leaves the step as it is. After `done`, the check waits for the packets still on their way.
   */
  next(feedback: Feedback): Step | 'continue' | 'done';
}
