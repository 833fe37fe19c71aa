import { Flag } from '../segment.js';

/** Accurate ECN's three flags count marks, from this value. */
const FIRST_COUNT = 5;

/** Finds the acknowledgements of one connection that report a new mark of congestion. */
export class MarkEcho {
  private isCounting = false;
  private last = 0;

  /**
   * Classic ECN raises one flag until the sender has slowed down, so only its rise is news.
   * Accurate ECN, known by a flag that only it uses, counts every mark.
   */
  isNews(flags: number): boolean {
    if (!this.isCounting && flags & Flag.accurateEcn) [this.isCounting, this.last] = [true, FIRST_COUNT];
    const { last } = this;
    this.last = this.isCounting ? (flags / Flag.ecnEcho) & 7 : flags & Flag.ecnEcho;
    return this.isCounting ? this.last !== last : this.last > last;
  }
}
