import { Limit, type LimitClock } from '../limit-clock.js';

/** Tells a path's clock what keeps one connection from sending more, from each packet until the next. */
export class LimitWatch {
  private limit: Limit = Limit.application;

  constructor(private readonly clock: LimitClock) {}

  /** New data has left, with nothing under repair. A sender with more to send fills its segments. */
  afterNewData(seconds: number, isWindowFull: boolean, isSegmentFull: boolean): void {
    this.set(isWindowFull ? Limit.receiver : isSegmentFull ? Limit.path : Limit.application, seconds);
  }

  /** All is acknowledged, so nothing of the path's holds the sender back. */
  afterLastAck(seconds: number): void {
    if (this.limit === Limit.path) this.set(Limit.application, seconds);
  }

  set(limit: Limit, seconds: number): void {
    if (limit !== this.limit) this.clock.change(this.limit, limit, seconds);
    this.limit = limit;
  }
}
