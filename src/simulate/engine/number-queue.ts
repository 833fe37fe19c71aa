const FIRST_CAPACITY = 8;

/** A first-in, first-out ring of numbers, which grows as needed. */
export class NumberQueue {
  length = 0;
  private head = 0;
  private mask = FIRST_CAPACITY - 1;
  private values = new Float64Array(FIRST_CAPACITY);

  push(value: number): void {
    if (this.length > this.mask) this.grow();
    this.values[(this.head + this.length++) & this.mask] = value;
  }

  /** Removes the oldest value. The queue must not be empty. */
  shift(): number {
    const value = this.values[this.head];
    this.head = (this.head + 1) & this.mask;
    this.length--;
    return value;
  }

  /** Removes as many of the oldest values as fill `target`. The queue must have that many. */
  shiftInto(target: Float64Array): void {
    const beforeWrap = this.values.subarray(this.head, this.head + target.length);
    target.set(beforeWrap);
    target.set(this.values.subarray(0, target.length - beforeWrap.length), beforeWrap.length);
    this.head = (this.head + target.length) & this.mask;
    this.length -= target.length;
  }

  /** The oldest value has index 0. */
  get(index: number): number {
    return this.values[(this.head + index) & this.mask];
  }

  set(index: number, value: number): void {
    this.values[(this.head + index) & this.mask] = value;
  }

  private grow(): void {
    const values = new Float64Array(2 * this.length);
    for (let i = 0; i < this.length; i++) values[i] = this.get(i);
    this.values = values;
    this.head = 0;
    this.mask = values.length - 1;
  }
}
