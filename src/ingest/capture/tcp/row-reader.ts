import { slotOf, type Ledger, type Page } from './ledger.js';

/** Reads the ledger one row at a time. */
export class RowReader {
  row = 0;
  private page: Page | undefined;
  private slot = 0;

  constructor(private readonly ledger: Ledger) {}

  moveTo(row: number): this {
    this.row = row;
    this.page = this.ledger.pageOf(row);
    this.slot = slotOf(row);
    return this;
  }

  get seconds(): number {
    return this.page!.seconds[this.slot];
  }

  get fate(): number {
    return this.page!.fates[this.slot];
  }

  get seq(): number {
    return this.page!.seqs[this.slot];
  }

  get stamp(): number {
    return this.page!.stamps[this.slot];
  }

  get stream(): number {
    return this.page!.streams[this.slot];
  }

  get dataBytes(): number {
    return this.page!.dataBytes[this.slot];
  }

  get wireBytes(): number {
    return this.dataBytes + this.page!.overheadBytes[this.slot];
  }

  /** Whether the row has any of these `Note` bits. */
  has(notes: number): boolean {
    return (this.page!.notes[this.slot] & notes) !== 0;
  }
}
