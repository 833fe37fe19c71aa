/** What keeps a connection from sending more. Of several connections, the lowest value speaks for the path. */
export const Limit = { path: 0, receiver: 1, application: 2 } as const;
/** One of `Limit`'s values. */
export type Limit = (typeof Limit)[keyof typeof Limit];

/** Shares out a path's time among the limits. A connection starts and ends as limited by its application. */
export class LimitClock {
  activeSeconds = 0;
  receiverSeconds = 0;
  applicationSeconds = 0;
  private pathLimited = 0;
  private receiverLimited = 0;
  private lastSeconds = NaN;
  // Time since the last data, which counts only if more follows:
  private openSeconds = 0;
  private openReceiverSeconds = 0;
  private openApplicationSeconds = 0;

  /** One connection goes from one limit to another. */
  change(from: Limit, to: Limit, seconds: number): void {
    this.advance(seconds);
    this.pathLimited += Number(to === Limit.path) - Number(from === Limit.path);
    this.receiverLimited += Number(to === Limit.receiver) - Number(from === Limit.receiver);
  }

  /** Data was sent, so the transfer has lasted until now. */
  extend(seconds: number): void {
    this.advance(seconds);
    this.activeSeconds += this.openSeconds;
    this.receiverSeconds += this.openReceiverSeconds;
    this.applicationSeconds += this.openApplicationSeconds;
    this.openSeconds = this.openReceiverSeconds = this.openApplicationSeconds = 0;
  }

  private advance(seconds: number): void {
    const elapsedSeconds = seconds - this.lastSeconds;
    this.lastSeconds = seconds;
    if (!(elapsedSeconds > 0)) return;
    this.openSeconds += elapsedSeconds;
    if (this.pathLimited > 0) return;
    if (this.receiverLimited > 0) this.openReceiverSeconds += elapsedSeconds;
    else this.openApplicationSeconds += elapsedSeconds;
  }
}
