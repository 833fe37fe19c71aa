import type { PacketSocket } from '../socket/packet-socket.js';
import { EVENT, type Journal } from './journal.js';
import type { Arrival } from './port.js';

/** The smallest usual socket buffer holds more full packets than this. */
const FULL_SOCKET_PACKETS = 32;
const BACK_TO_BACK_SECONDS = 200e-6;
/** One entry stands for all the drops of this long. */
const OVERFLOWS_EVERY_SECONDS = 0.05;

const FAST_PER_SECOND = 4000;
/** At 1 Gbit/s that is 60 packets, a third of what Linux lets a socket hold by default. */
const READ_EVERY_SECONDS = 0.00075;

/** Writes what arrives in one direction into a journal, at either end, and notices what the host itself drops. */
export class Receiver {
  private dropped: number;
  private overflowAtSeconds = -Infinity;
  private asked = { events: 0, atSeconds: 0 };
  private nextSeq = 0;
  /** How many packets in a row were late, and read one straight after the other. */
  private backlog = 0;
  private readAtSeconds = 0;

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
    if (!isLoad || !this.followsDrops(seq, atSeconds, isLate)) return;
    if (atSeconds - this.overflowAtSeconds < OVERFLOWS_EVERY_SECONDS) return;
    this.overflowAtSeconds = atSeconds;
    this.journal.add(EVENT.overflow, 0, atSeconds);
  }

  /**
   * When to take the next turn. Under a fast load that is soon, and the thread sleeps until then: to be woken for
   * each packet costs more than the packet does, and the kernel's times do not depend on when we read.
   */
  readAgainSeconds(atSeconds: number): number {
    const perSecond = (this.journal.length - this.asked.events) / (atSeconds - this.asked.atSeconds);
    this.asked = { events: this.journal.length, atSeconds };
    return this.socket.hasKernelTimes && perSecond > FAST_PER_SECOND
      ? atSeconds + READ_EVERY_SECONDS
      : Infinity;
  }

  /** Where the system does not count its drops, a gap behind a socket's worth of unread packets is taken for one. */
  private followsDrops(seq: number, atSeconds: number, isLate: boolean): boolean {
    const { dropped, hasKernelTimes } = this.socket;
    const isSuspect = seq > this.nextSeq && this.backlog >= FULL_SOCKET_PACKETS;
    const hasDropped = hasKernelTimes ? dropped !== this.dropped : isSuspect;
    this.dropped = dropped;
    this.nextSeq = Math.max(this.nextSeq, seq + 1);
    this.backlog = isLate && atSeconds - this.readAtSeconds < BACK_TO_BACK_SECONDS ? this.backlog + 1 : 0;
    this.readAtSeconds = atSeconds;
    return hasDropped;
  }
}
