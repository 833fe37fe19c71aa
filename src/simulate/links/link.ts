import type { LinkSpec } from '../scenario.js';
import type { Flow, Passage } from './passage.js';

/** Even a link with no stated limit has one, so that overload cannot use up the memory. */
export const DEEP_BUFFER_PACKETS = 100_000;

/** Totals over all the packets offered to a link. */
export class Tally {
  packets = 0;
  bytes = 0;
  droppedPackets = 0;
  droppedBytes = 0;
  /** The sum of the waits of the dropped packets. */
  droppedWaitSeconds = 0;
  longestWaitSeconds = 0;
  /** What was served, and the time that took at the rate of each moment. A `FifoLink` has one rate, and leaves both 0. */
  servedBytes = 0;
  servingSeconds = 0;

  /** Counts a packet that the queue dropped. */
  addDrop(bytes: number, waitSeconds: number): void {
    this.droppedPackets++;
    this.droppedBytes += bytes;
    this.droppedWaitSeconds += waitSeconds;
  }
}

/** Sees every packet at a link: once as it arrives, and once when its fate is known. */
export interface LinkObserver {
  onOffer(flow: Flow, seq: number, passage: Passage): void;
  onFate(flow: Flow, seq: number, passage: Passage): void;
}

/** A queue, its server and the wire behind it. */
export interface Link {
  /** Propagation, after the service. */
  readonly delaySeconds: number;
  /** Swap it for a new one to count afresh. */
  tally: Tally;
  observer: LinkObserver | undefined;
  /** A packet arrives now. Its flow hears of its fate at once, or later. */
  offer(flow: Flow, seq: number, bytes: number): void;
}

/** The room in packets, the one in service included; null if the link counts bytes. */
export function packetLimitOf({ bufferPackets, bufferBytes }: LinkSpec): number | null {
  return bufferBytes === undefined ? (bufferPackets ?? DEEP_BUFFER_PACKETS) : null;
}
