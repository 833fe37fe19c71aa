import { FREE_UNLISTED_LOSSES, MAX_PROBES } from '../../limits.js';

/** In place of a fate: no acknowledgement has told it yet. */
export const PENDING = -Infinity;

/** Bits of a row's notes. */
export const Note = {
  /** Known only from a gap in the sequence numbers: lost before the capture's place, or missed by the capture. */
  unseen: 1,
  /** A router marked it, as its own header says. */
  marked: 2,
  /** Overtaken on its way to the capture's place, so that its row is earlier than its time. */
  late: 4,
  /** Its acknowledgement reported a new mark. */
  echoed: 8,
  /** Its bytes were sent again before it was acknowledged. */
  resent: 16,
  /** Offload joined it to the next segment, so the capture has one time for both. */
  joined: 32,
} as const;

/** A record of 60 bytes can claim any number of segments, so each earns only as many as offload joins at most. */
const ROWS_PER_RECORD = 64;
/** Gaps take memory that no bytes of the file stand for, so each record earns only so many unseen rows. */
const UNSEEN_ROWS_PER_RECORD = 8;
const MOST_OVERHEAD_BYTES = 0xffff;
const ROW_BYTES = 33;
const PAGE_BITS = 16;
const PAGE_ROWS = 1 << PAGE_BITS;

/** A run of rows, as columns. */
export class Page {
  /** One large block, which goes back to the system when it is freed; small ones would stay with the process. */
  private readonly memory = new ArrayBuffer(ROW_BYTES * PAGE_ROWS);
  /** When the segment passed the capture's place. */
  readonly seconds = new Float64Array(this.memory, 0, PAGE_ROWS);
  /** When its acknowledgement came back there, or `LOST`, `UNTIMED` or `PENDING`. */
  readonly fates = new Float64Array(this.memory, 8 * PAGE_ROWS, PAGE_ROWS);
  readonly seqs = new Int32Array(this.memory, 16 * PAGE_ROWS, PAGE_ROWS);
  readonly stamps = new Int32Array(this.memory, 20 * PAGE_ROWS, PAGE_ROWS);
  /** Each row's `Stream.index`. */
  readonly streams = new Int32Array(this.memory, 24 * PAGE_ROWS, PAGE_ROWS);
  readonly dataBytes = new Uint16Array(this.memory, 28 * PAGE_ROWS, PAGE_ROWS);
  /** The rest of the frame. */
  readonly overheadBytes = new Uint16Array(this.memory, 30 * PAGE_ROWS, PAGE_ROWS);
  readonly notes = new Uint8Array(this.memory, 32 * PAGE_ROWS, PAGE_ROWS);
}

/** A row's place in its page. */
export const slotOf = (row: number): number => row & (PAGE_ROWS - 1);

/**
 * One row for each data segment of a capture, in the order seen. All connections share it,
 * so that a short one costs no columns of its own.
 */
export class Ledger {
  /** Rows before this one have been handed over and forgotten. */
  firstRow = 0;
  endRow = 0;
  /** Whether any segments were turned away. */
  hasOverflowed = false;
  private spareRows = FREE_UNLISTED_LOSSES;
  private spareUnseenRows = FREE_UNLISTED_LOSSES;
  private readonly pages: Page[] = [];
  private firstPageRow = 0;

  get length(): number {
    return this.endRow - this.firstRow;
  }

  pageOf(row: number): Page {
    return this.pages[(row - this.firstPageRow) >>> PAGE_BITS];
  }

  /** Whether there is room for the segments of one record. */
  admit(count: number): boolean {
    this.spareRows += ROWS_PER_RECORD;
    this.spareUnseenRows += UNSEEN_ROWS_PER_RECORD;
    const hasRoom = count <= this.spareRows && this.length + count <= MAX_PROBES;
    if (hasRoom) this.spareRows -= count;
    else this.hasOverflowed = true;
    return hasRoom;
  }

  /** Whether there is room for the segments of a gap. */
  admitUnseen(count: number): boolean {
    const hasRoom = count <= this.spareUnseenRows && this.length + count <= MAX_PROBES;
    if (hasRoom) this.spareUnseenRows -= count;
    return hasRoom;
  }

  /** Returns the new row, whose fate is `PENDING`. */
  add(stream: number, seconds: number, seq: number, stamp: number, notes: number): number {
    const row = this.endRow++;
    const slot = slotOf(row);
    if (slot === 0) this.pages.push(new Page());
    const page = this.pages[this.pages.length - 1];
    page.seconds[slot] = seconds;
    page.fates[slot] = PENDING;
    page.seqs[slot] = seq;
    page.stamps[slot] = stamp;
    page.streams[slot] = stream;
    page.notes[slot] = notes;
    return row;
  }

  setSize(row: number, dataBytes: number, overheadBytes: number): void {
    const page = this.pageOf(row);
    page.dataBytes[slotOf(row)] = dataBytes;
    page.overheadBytes[slotOf(row)] = Math.min(overheadBytes, MOST_OVERHEAD_BYTES);
  }

  /** `PENDING` for a forgotten row. */
  fateOf(row: number): number {
    return row < this.firstRow ? PENDING : this.pageOf(row).fates[slotOf(row)];
  }

  setFate(row: number, fate: number): void {
    if (row >= this.firstRow) this.pageOf(row).fates[slotOf(row)] = fate;
  }

  addNote(row: number, note: number): void {
    if (row >= this.firstRow) this.pageOf(row).notes[slotOf(row)] |= note;
  }

  /** The segment of an unseen row has turned up after all. */
  sightLate(row: number, seconds: number, stamp: number): void {
    if (row < this.firstRow) return;
    const [page, slot] = [this.pageOf(row), slotOf(row)];
    page.seconds[slot] = seconds;
    page.stamps[slot] = stamp;
    page.notes[slot] = Note.late;
  }

  forgetBefore(row: number): void {
    this.firstRow = row;
    for (; row - this.firstPageRow >= PAGE_ROWS; this.firstPageRow += PAGE_ROWS) this.pages.shift();
  }
}
