/** Far above any error of the clocks, and half a usual window. */
const TOLERATED_LAG_SECONDS = 30;
/** Long enough that one slow message does not decide. */
const JUDGE_EVERY_SECONDS = 10;

/** Tells a reader that works off a backlog from one that falls ever further behind. */
export class LagWatch {
  private last: { atSeconds: number; lagSeconds: number; isLosing: boolean } | undefined;

  /** Takes the age of the message in hand and the time, and tells whether messages are old and getting older. */
  note(lagSeconds: number, atSeconds: number): boolean {
    const { last } = this;
    if (lagSeconds <= TOLERATED_LAG_SECONDS) this.last = undefined;
    else if (!last || atSeconds - last.atSeconds >= JUDGE_EVERY_SECONDS)
      this.last = { atSeconds, lagSeconds, isLosing: lagSeconds >= (last?.lagSeconds ?? Infinity) };
    return this.last?.isLosing ?? false;
  }
}
