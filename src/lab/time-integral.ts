/** A count that steps up and down, and the area under it. Steps may be booked out of order. */
export class TimeIntegral {
  level = 0;
  private offset = 0;

  step(change: number, atSeconds: number): void {
    this.level += change;
    this.offset -= change * atSeconds;
  }

  /** The area since the last call. */
  take(nowSeconds: number): number {
    const area = this.offset + this.level * nowSeconds;
    this.offset -= area;
    return area;
  }
}
