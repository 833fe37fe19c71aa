import { Timer, type EventQueue } from './event-queue.js';
import { NumberQueue } from './number-queue.js';

/** A wire: numbers come out in the order they went in. However many it holds, it takes one timer. */
export class DelayLine {
  private readonly arrivalSeconds = new NumberQueue();
  private readonly values = new NumberQueue();
  private readonly timer = new Timer(() => this.deliverFirst());

  constructor(
    private readonly events: EventQueue,
    private readonly deliver: (value: number) => void,
  ) {}

  /** `arrivalSeconds` must not be before that of the previous value. */
  push(arrivalSeconds: number, value: number): void {
    this.arrivalSeconds.push(arrivalSeconds);
    this.values.push(value);
    if (this.values.length === 1) this.events.set(this.timer, arrivalSeconds);
  }

  private deliverFirst(): void {
    this.arrivalSeconds.shift();
    const value = this.values.shift();
    if (this.values.length > 0) this.events.set(this.timer, this.arrivalSeconds.get(0));
    this.deliver(value);
  }
}
