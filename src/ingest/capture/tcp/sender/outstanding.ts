/** TCP gives up after some 15 tries, so older copies of the same bytes are not looked at. */
export const MOST_COPIES = 16;

/** One sending of a run of bytes. Positions count from the connection's first byte seen, and never wrap. */
export class Copy {
  /** The sending of the same bytes before this one. */
  earlier: Copy | undefined = undefined;
  /** Set on the latest copy, once the receiver has the bytes from any. */
  isDelivered = false;
  /** On a delivered copy: all bytes from it up to here are delivered, so that a long SACK block is crossed at once. */
  deliveredTo = 0;
  /** Whether the capture holds it. If not, its time, stamp and id are those of the packet that showed the gap. */
  isSeen = true;

  constructor(
    public start: number,
    public end: number,
    readonly row: number,
    public seconds: number,
    public stamp: number,
    public ipId: number,
  ) {}

  /** This copy and those before it, the latest first. */
  history(): Copy[] {
    const copies: Copy[] = [this];
    for (let copy = this.earlier; copy && copies.length < MOST_COPIES; copy = copy.earlier) copies.push(copy);
    return copies;
  }

  /** The same sending, of other bytes. */
  part(start: number, end: number): Copy {
    const part = new Copy(start, end, this.row, this.seconds, this.stamp, this.ipId);
    part.earlier = this.earlier;
    part.isDelivered = this.isDelivered;
    part.isSeen = this.isSeen;
    return part;
  }
}

const LEAST_COMPACTED = 256;
/** Cutting a run moves all that follow it. TCP cuts near the front of a modest window, if at all. */
const MOST_MOVED_BY_CUT = 20_000;

/** The latest copy of each run of bytes that is not yet acknowledged cumulatively, in order. */
export class Outstanding {
  private copies: Copy[] = [];
  private head = 0;

  get length(): number {
    return this.copies.length - this.head;
  }

  at(index: number): Copy {
    return this.copies[this.head + index];
  }

  push(copy: Copy): void {
    this.copies.push(copy);
  }

  replace(index: number, copy: Copy): void {
    this.copies[this.head + index] = copy;
  }

  shift(): void {
    if (++this.head < this.copies.length && (this.head < LEAST_COMPACTED || this.head < this.length)) return;
    this.copies = this.copies.slice(this.head);
    this.head = 0;
  }

  /** The index of the first run that ends after `position`. */
  indexAfter(position: number): number {
    let low = 0;
    for (let high = this.length; low < high;) {
      const middle = (low + high) >>> 1;
      if (this.at(middle).end > position) high = middle;
      else low = middle + 1;
    }
    return low;
  }

  /** The run that holds the byte at `position`. */
  holding(position: number): Copy | undefined {
    const index = this.indexAfter(position);
    return index < this.length && this.at(index).start <= position ? this.at(index) : undefined;
  }

  /** Makes a run start at `position`, since a retransmission need not keep the first sending's boundaries. */
  cutAt(position: number): void {
    const index = this.indexAfter(position);
    if (index === this.length || this.length - index > MOST_MOVED_BY_CUT) return;
    const front = this.at(index);
    if (front.start >= position) return;
    const back = front.part(position, front.end);
    front.end = position;
    this.copies.splice(this.head + index + 1, 0, back);
  }
}
