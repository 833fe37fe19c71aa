/** Tokens, in bytes, that gather at a rate up to a limit. In any t seconds, burst + rate × t / 8 can be taken. */
export class TokenBucket {
  private leftBytes: number;
  private takenAtSeconds = 0;

  /** It starts full. */
  constructor(
    readonly rateBps: number,
    private readonly burstBytes: number,
  ) {
    this.leftBytes = burstBytes;
  }

  /** The tokens at a time that is not before the last `take`. */
  bytesAt(seconds: number): number {
    return Math.min(this.leftBytes + ((seconds - this.takenAtSeconds) * this.rateBps) / 8, this.burstBytes);
  }

  /** Takes that many tokens, or all that there are. */
  take(seconds: number, bytes: number): void {
    this.leftBytes = Math.max(this.bytesAt(seconds) - bytes, 0);
    this.takenAtSeconds = seconds;
  }
}
