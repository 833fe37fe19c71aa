import { randomBytes } from 'node:crypto';
import { eventsFitting, type Journal } from './journal.js';
import { encode, renumber } from './wire.js';

/** How many load packets go to the system in one call. A small packet's padding can tell of as many. */
export const MOST_BATCH_PACKETS = 32;

/** The memory of the load packets that leave together. Their padding is random, so a link that compresses gains nothing. */
export class LoadBatch {
  private readonly packets: Buffer[];

  constructor(
    private readonly payloadBytes: number,
    private readonly session: number,
    private readonly leg: number,
  ) {
    this.packets = Array.from({ length: MOST_BATCH_PACKETS }, () => randomBytes(payloadBytes));
  }

  /** Packets numbered from `firstSeq`, which hold until the next call. With a journal, each carries its end. */
  fill(firstSeq: number, count: number, journal?: Journal): Buffer[] {
    const { session, leg, packets } = this;
    const events = Math.min(eventsFitting(this.payloadBytes), journal?.length ?? 0);
    const firstEvent = (journal?.length ?? 0) - events;
    journal?.copyTo(packets[0], firstEvent, events);
    encode({ type: 'load', session, leg, seq: firstSeq, firstEvent, events }, undefined, packets[0]);
    for (let i = 1; i < count; i++) {
      packets[i].set(packets[0]);
      renumber(packets[i], firstSeq + i);
    }
    return packets.slice(0, count);
  }
}
