/** The receiving end of a TCP connection, with no delayed acknowledgements. Segments count from 0. */
export class TcpReceiver {
  private nextExpected = 0;
  /** Made at the first gap, which most short transfers never have. */
  private outOfOrder: Set<number> | undefined;

  /** Returns the cumulative acknowledgement: the first segment that is still missing. */
  receive(seq: number): number {
    if (seq > this.nextExpected) (this.outOfOrder ??= new Set()).add(seq);
    if (seq !== this.nextExpected) return this.nextExpected;
    this.nextExpected++;
    while (this.outOfOrder?.size && this.outOfOrder.delete(this.nextExpected)) this.nextExpected++;
    return this.nextExpected;
  }
}
