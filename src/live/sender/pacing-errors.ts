/** How far from its due time a probe left, early or late. */
export interface PacingError {
  meanSeconds: number;
  p50Seconds: number;
  p99Seconds: number;
  maxSeconds: number;
}

const SMALLEST_SECONDS = 1e-7;
const BIN_RATIO = 1.05;
const BINS = 450;

/** A histogram whose bins grow by 5 %, so that a run of any length takes the same memory. */
export class PacingErrors {
  private readonly bins = new Float64Array(BINS);
  private count = 0;
  private totalSeconds = 0;
  private maxSeconds = 0;

  add(errorSeconds: number): void {
    const seconds = Math.abs(errorSeconds);
    const bin = Math.round(Math.log(seconds / SMALLEST_SECONDS) / Math.log(BIN_RATIO));
    this.bins[Math.min(Math.max(bin, 0), BINS - 1)]++;
    this.count++;
    this.totalSeconds += seconds;
    this.maxSeconds = Math.max(this.maxSeconds, seconds);
  }

  summary(): PacingError | null {
    if (this.count === 0) return null;
    return {
      meanSeconds: this.totalSeconds / this.count,
      p50Seconds: this.quantile(0.5),
      p99Seconds: this.quantile(0.99),
      maxSeconds: this.maxSeconds,
    };
  }

  private quantile(share: number): number {
    let bin = 0;
    for (let below = this.bins[0]; below < share * this.count; below += this.bins[bin]) bin++;
    return Math.min(SMALLEST_SECONDS * BIN_RATIO ** bin, this.maxSeconds);
  }
}
