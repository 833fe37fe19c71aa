const FIRST_TIMEOUT_SECONDS = 3;
const LONGEST_TIMEOUT_SECONDS = 64;

/**
 * Reno's window and timeout, for a sender that learns of a loss at once. The max-plus recursion runs ahead of the
 * clock, so this holds no timer: it is told the times.
 */
export class RenoWindow {
  packets = 1;
  timeoutSeconds = FIRST_TIMEOUT_SECONDS;
  private thresholdPackets: number;
  private smoothedSeconds = NaN;
  private deviationSeconds = NaN;

  constructor(
    private readonly maxPackets: number,
    private readonly tickSeconds: number,
  ) {
    this.thresholdPackets = maxPackets;
  }

  grow(): void {
    const growth = this.packets < this.thresholdPackets ? 1 : 1 / Math.floor(this.packets);
    this.packets = Math.min(this.maxPackets, this.packets + growth);
  }

  addRoundTrip(roundTripSeconds: number): void {
    const errorSeconds = roundTripSeconds - this.smoothedSeconds;
    const isFirst = Number.isNaN(errorSeconds);
    this.smoothedSeconds = isFirst ? roundTripSeconds : this.smoothedSeconds + errorSeconds / 8;
    this.deviationSeconds = isFirst
      ? roundTripSeconds / 2
      : (3 * this.deviationSeconds + Math.abs(errorSeconds)) / 4;
    const ticks = Math.ceil((this.smoothedSeconds + 4 * this.deviationSeconds) / this.tickSeconds);
    this.timeoutSeconds = Math.max(2, ticks) * this.tickSeconds;
  }

  halve(): void {
    this.thresholdPackets = this.packets = Math.max(1, Math.floor(this.packets / 2));
  }

  onTimeout(): void {
    this.thresholdPackets = Math.max(2, Math.floor(this.packets / 2));
    this.packets = 1;
    this.timeoutSeconds = Math.max(
      this.timeoutSeconds,
      Math.min(2 * this.timeoutSeconds, LONGEST_TIMEOUT_SECONDS),
    );
  }
}
