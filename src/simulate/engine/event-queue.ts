const NOT_IN_HEAP = -1;

/** Something that happens at a time. It can be set again and again, so a run allocates nothing per event. */
export class Timer {
  // Only the queue writes these.
  isSet = false;
  atSeconds = Infinity;
  heapIndex = NOT_IN_HEAP;

  constructor(readonly onFire: () => void) {}
}

/** The simulated clock, and a binary heap of timers. Timers set for the same instant fire in a repeatable order. */
export class EventQueue {
  nowSeconds = 0;
  private readonly heap: Timer[] = [];
  private isHalted = false;
  private endSeconds = Infinity;

  /** Sets the timer, or moves it if it is set already. The time must not be in the past. */
  set(timer: Timer, atSeconds: number): void {
    timer.isSet = true;
    timer.atSeconds = atSeconds;
    this.settle(timer, timer.heapIndex === NOT_IN_HEAP ? this.heap.push(timer) - 1 : timer.heapIndex);
  }

  cancel(timer: Timer): void {
    const index = timer.heapIndex;
    if (index === NOT_IN_HEAP) return;
    timer.isSet = false;
    timer.heapIndex = NOT_IN_HEAP;
    const last = this.heap.pop() as Timer;
    if (last !== timer) this.settle(last, index);
  }

  /** Runs `action` once, at that time. */
  at(atSeconds: number, action: () => void): void {
    this.set(new Timer(action), atSeconds);
  }

  /** Makes `runUntil` return as soon as the current event ends. */
  halt(): void {
    this.isHalted = true;
  }

  /**
   * While a timer fires: nothing else happens before this time, unless that timer's own work sets it up.
   * A busy source can do all that it has to until then in one go.
   */
  quietUntilSeconds(): number {
    const { heap } = this;
    const second = heap.length > 1 ? heap[1].atSeconds : Infinity;
    return Math.min(this.endSeconds, second, heap.length > 2 ? heap[2].atSeconds : Infinity);
  }

  /** Fires every timer that is due by then. With `Infinity`, it runs until none is left or it is halted. */
  runUntil(endSeconds: number): void {
    this.isHalted = false;
    this.endSeconds = endSeconds;
    this.fireDueTimers();
    if (!this.isHalted && endSeconds !== Infinity) this.nowSeconds = Math.max(this.nowSeconds, endSeconds);
  }

  private fireDueTimers(): void {
    const { heap } = this;
    while (!this.isHalted && heap.length > 0 && heap[0].atSeconds <= this.endSeconds) {
      const timer = heap[0];
      this.nowSeconds = timer.atSeconds;
      // Most timers set themselves again, so one keeps its place while it fires: that saves a pop and a push.
      timer.isSet = false;
      timer.onFire();
      if (!timer.isSet) this.cancel(timer);
    }
  }

  /** Puts the timer in the hole at `index`, then moves it up or down until the heap is in order. */
  private settle(timer: Timer, index: number): void {
    const { heap } = this;
    const { atSeconds } = timer;
    while (index > 0) {
      const parent = (index - 1) >> 1;
      if (heap[parent].atSeconds <= atSeconds) break;
      (heap[index] = heap[parent]).heapIndex = index;
      index = parent;
    }
    for (let child = 2 * index + 1; child < heap.length; child = 2 * index + 1) {
      if (child + 1 < heap.length && heap[child + 1].atSeconds < heap[child].atSeconds) child++;
      if (heap[child].atSeconds >= atSeconds) break;
      (heap[index] = heap[child]).heapIndex = index;
      index = child;
    }
    (heap[index] = timer).heapIndex = index;
  }
}
