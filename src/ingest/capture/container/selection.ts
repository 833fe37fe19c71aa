import type { Frame, FrameSink } from './frame.js';

/** Passes on only the records whose numbers lie in some ranges, each range as a section of its own. */
export class Selection implements FrameSink {
  private record = -1;
  private range = 0;

  /** Each range runs from its first number up to its second, and they are in rising order. */
  constructor(
    private readonly ranges: readonly [number, number][],
    private readonly sink: FrameSink,
  ) {}

  startSection(): void {
    this.sink.startSection();
  }

  frame(frame: Frame): void {
    const { ranges } = this;
    this.record++;
    if (this.range < ranges.length && this.record >= ranges[this.range][1]) this.range++;
    if (this.range === ranges.length || this.record < ranges[this.range][0]) return;
    if (this.record === ranges[this.range][0]) this.sink.startSection();
    this.sink.frame(frame);
  }
}
