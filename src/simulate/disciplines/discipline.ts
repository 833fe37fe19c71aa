import type { Random } from '../../numerics/random.js';
import type { Tally } from '../links/link.js';
import { Passage, type Flow } from '../links/passage.js';

/** A packet in a queue. */
export class Packet extends Passage {
  /** The one behind it in its `PacketLine`. */
  next: Packet | undefined;

  constructor(
    readonly flow: Flow,
    readonly seq: number,
    /** Where its arrival was counted, and so where its fate is. */
    readonly tally: Tally,
  ) {
    super();
  }
}

/** What a discipline may know of its link, and do to it. */
export interface QueueContext {
  readonly random: Random;
  /** When the last packet that was taken from the queue has been sent. */
  readonly busyUntilSeconds: number;
  /** In all of the discipline's lines. */
  readonly waitingBytes: number;
  /** Drops a packet that the discipline has taken out of its line. */
  drop(packet: Packet): void;
}

/**
 * Which packets a link drops, and which it sends next. The link keeps the hard limit.
 * To add one, write its file, and list it in `create-link.ts`, `QueueSpec`, `link-schema.ts` and `truth.ts`.
 */
export interface Discipline {
  /** A packet arrives, and there is room for it. False drops it. */
  enqueue(packet: Packet): boolean;
  /** The link can send: takes out the next packet, and may drop others on the way. Undefined if none is left. */
  dequeue(nowSeconds: number): Packet | undefined;
  /** The buffer is full: takes out a packet to drop in place of the one that arrives. By default none is. */
  evict?(): Packet | undefined;
}

/** Packets, first in and first out. */
export class PacketLine {
  length = 0;
  bytes = 0;
  private first: Packet | undefined;
  private last: Packet | undefined;

  push(packet: Packet): void {
    if (this.last) this.last.next = packet;
    else this.first = packet;
    this.last = packet;
    this.length++;
    this.bytes += packet.bytes;
  }

  shift(): Packet | undefined {
    const packet = this.first;
    if (!packet) return undefined;
    this.first = packet.next;
    if (!packet.next) this.last = undefined;
    packet.next = undefined;
    this.length--;
    this.bytes -= packet.bytes;
    return packet;
  }
}
