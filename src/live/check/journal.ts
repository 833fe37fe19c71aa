// Each end writes what it sent or received into a journal. The client gets a copy of the reflector's, and joins the two.
import { EVENTS_AT, LOAD_PAYLOAD_BYTES, OVERHEAD_BYTES } from './wire.js';

/** What can happen at one end, and what the entry's value is. */
export const EVENT = {
  /** A load packet left or arrived: its number. */
  load: 0,
  companion: 1,
  /** This host held the packet up, so its time says nothing of the path: its number. */
  loadUntimed: 2,
  companionUntimed: 3,
  /** A step began: its number, from 1. */
  step: 4,
  stepSent: 5,
  /** The sender has lost time: 1 if it was sending flat out, 0 if it was kept from its core. */
  behind: 6,
  /** The receiver's socket overflowed. */
  overflow: 7,
  /** The step asked for more than the limit on the rate. */
  rateLimit: 8,
  /** The limit on bytes is reached. */
  byteLimit: 9,
} as const;
/** One of `EVENT`. */
export type EventKind = (typeof EVENT)[keyof typeof EVENT];

/** Times count in steps of 10 ns, so 32 bits last for 42 s, and eight decimals state them exactly. */
const TICKS_PER_SECOND = 1e8;
const MOST_TICKS = 2 ** 32 - 1;
const VALUE_BITS = 28;
const MOST_VALUE = 2 ** VALUE_BITS - 1;
const ENTRY_BYTES = 8;
const FIRST_ENTRIES = 4096;

/** How many entries fit a `report` or a `load` with this UDP payload. */
export const eventsFitting = (payloadBytes: number): number =>
  Math.floor((payloadBytes - OVERHEAD_BYTES) / ENTRY_BYTES);
/** The UDP payload of a `report` with so many entries. */
export const reportBytes = (events: number): number => OVERHEAD_BYTES + events * ENTRY_BYTES;
/** Lost entries are asked for by the page, which fits a packet on any path. */
export const PAGE_EVENTS = eventsFitting(LOAD_PAYLOAD_BYTES.least);

/** Is told of each entry, with its time in seconds from the journal's origin. */
export type EventListener = (kind: EventKind, value: number, seconds: number) => void;

/** A list of events that only grows, kept as it goes on the wire: 4 bits of kind, 28 of value and 32 of time. */
export class Journal {
  length = 0;
  private entries = Buffer.alloc(FIRST_ENTRIES * ENTRY_BYTES);
  private replayed = 0;

  /** `originSeconds` is on the clock of the times that `add` is given. */
  constructor(private readonly originSeconds = 0) {}

  add(kind: EventKind, value: number, atSeconds: number): void {
    const ticks = Math.round((atSeconds - this.originSeconds) * TICKS_PER_SECOND);
    const at = this.extend(1);
    this.entries.writeUInt32BE(((kind << VALUE_BITS) | Math.min(value, MOST_VALUE)) >>> 0, at);
    this.entries.writeUInt32BE(Math.min(Math.max(ticks, 0), MOST_TICKS), at + 4);
  }

  /** Adds entries as they came over the wire. */
  append(entries: Buffer): void {
    const at = this.extend(entries.length / ENTRY_BYTES);
    entries.copy(this.entries, at);
  }

  /** Copies entries into a `report` or a `load`. */
  copyTo(packet: Buffer, firstEvent: number, events: number): void {
    this.entries.copy(packet, EVENTS_AT, firstEvent * ENTRY_BYTES, (firstEvent + events) * ENTRY_BYTES);
  }

  /** Tells of the entries that are new since the last call. */
  replay(listener: EventListener): void {
    for (; this.replayed < this.length; this.replayed++) {
      const word = this.entries.readUInt32BE(this.replayed * ENTRY_BYTES);
      const ticks = this.entries.readUInt32BE(this.replayed * ENTRY_BYTES + 4);
      listener((word >>> VALUE_BITS) as EventKind, word & MOST_VALUE, ticks / TICKS_PER_SECOND);
    }
  }

  private extend(events: number): number {
    const at = this.length * ENTRY_BYTES;
    this.length += events;
    if (this.length * ENTRY_BYTES > this.entries.length) {
      this.entries = Buffer.concat([this.entries], 2 * this.length * ENTRY_BYTES);
    }
    return at;
  }
}

/** Rebuilds the far end's journal, in order, from pieces that may overlap, overtake each other or be lost. */
export class JournalCopy {
  readonly journal = new Journal();
  /** Pieces that wait for an earlier one, by their first entry. */
  private readonly early: { firstEvent: number; entries: Buffer }[] = [];

  /** `mostEvents` bounds the memory that the far end can claim. */
  constructor(private readonly mostEvents: number) {}

  add(packet: Buffer, firstEvent: number, events: number): void {
    const end = firstEvent + events;
    if (events > eventsFitting(packet.length) || end <= this.journal.length || end > this.mostEvents) return;
    const entries = packet.subarray(EVENTS_AT, EVENTS_AT + events * ENTRY_BYTES);
    if (firstEvent > this.journal.length) return this.keep(firstEvent, entries);
    this.join(firstEvent, entries);
    while (this.early.length > 0 && this.early[0].firstEvent <= this.journal.length) {
      this.join(this.early[0].firstEvent, this.early[0].entries);
      this.early.shift();
    }
  }

  /** The pages that stand between the journal and the next piece that has come; null if none do. */
  gap(): { page: number; pages: number } | null {
    if (this.early.length === 0) return null;
    const page = Math.floor(this.journal.length / PAGE_EVENTS);
    return { page, pages: Math.ceil(this.early[0].firstEvent / PAGE_EVENTS) - page };
  }

  private join(firstEvent: number, entries: Buffer): void {
    this.journal.append(entries.subarray((this.journal.length - firstEvent) * ENTRY_BYTES));
  }

  /** Keeps what the piece adds to the one before it. */
  private keep(firstEvent: number, entries: Buffer): void {
    let place = this.early.length;
    while (place > 0 && this.early[place - 1].firstEvent > firstEvent) place--;
    const before = this.early[place - 1] as (typeof this.early)[number] | undefined;
    const knownEnd = before ? before.firstEvent + before.entries.length / ENTRY_BYTES : 0;
    const known = Math.max(knownEnd - firstEvent, 0);
    const news = entries.subarray(known * ENTRY_BYTES);
    if (news.length === 0) return;
    while (place < this.early.length && this.early[place].firstEvent < firstEvent + known) place++;
    this.early.splice(place, 0, { firstEvent: firstEvent + known, entries: Buffer.from(news) });
  }
}
