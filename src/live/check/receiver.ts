import type { PacketSocket } from '../socket/packet-socket.js';
import { EVENT, type Journal } from './journal.js';
import type { Arrival } from './port.js';

/** The smallest usual socket buffer holds more full packets than this. */
const FULL_SOCKET_PACKETS = 32;
/** One entry stands for all the drops of this long. */
const OVERFLOWS_EVERY_SECONDS = 0.05;

/** Writes what arrives in one direction into a journal, at either end, and notices what the host itself drops. */
export class Receiver {
  private dropped: number;
  private overflowAtSeconds = -Infinity;
  private nextSeq = 0;
  private lateInARow = 0;

  /** `socket` is where the load comes in. Past `mostEvents`, nothing more is written. */
  constructor(
    private readonly journal: Journal,
    private readonly socket: Pick<PacketSocket, 'dropped' | 'hasKernelTimes'>,
    private readonly mostEvents: number,
  ) {
    this.dropped = socket.dropped;
  }

  note(flow: 'load' | 'companion', seq: number, { atSeconds, isLate }: Arrival): void {
    if (this.journal.length + 3 > this.mostEvents) return;
    const isLoad = flow === 'load';
    this.journal.add(EVENT[flow], seq, atSeconds);
    if (isLate) this.journal.add(isLoad ? EVENT.loadUntimed : EVENT.companionUntimed, seq, atSeconds);
    if (!isLoad || !this.followsDrops(seq, isLate)) return;
    if (atSeconds - this.overflowAtSeconds < OVERFLOWS_EVERY_SECONDS) return;
    this.overflowAtSeconds = atSeconds;
    this.journal.add(EVENT.overflow, 0, atSeconds);
  }

  /** Where the system does not count its drops, a gap behind a socket's worth of unread packets is taken for one. */
  private followsDrops(seq: number, isLate: boolean): boolean {
    const { dropped, hasKernelTimes } = this.socket;
    const isSuspect = seq > this.nextSeq && this.lateInARow >= FULL_SOCKET_PACKETS;
    const hasDropped = hasKernelTimes ? dropped !== this.dropped : isSuspect;
    this.dropped = dropped;
    this.nextSeq = Math.max(this.nextSeq, seq + 1);
    this.lateInARow = isLate ? this.lateInARow + 1 : 0;
    return hasDropped;
  }
}
