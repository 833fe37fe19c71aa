/** Regular analyses may take this share of the threads' time. The rest is for posts, requests and paths that change. */
const THREAD_SHARE = 0.3;
/** Powers of two, so that a path's turns stay where they were when the stride changes. */
const STRIDES = [1, 2, 4, 8];
/** The weight of each new analysis in the running mean of their cost. */
const COST_WEIGHT = 0.05;

/** Works out at every how many ticks a path can be analyzed in full, from what analyses cost here and now. */
export class AnalysisBudget {
  private costSeconds = 0;

  constructor(
    private readonly threads: number,
    private readonly everySeconds: number,
  ) {}

  /** Told how long each analysis took its thread. */
  noteCost(seconds: number): void {
    this.costSeconds += COST_WEIGHT * (seconds - this.costSeconds);
  }

  /** For example, 100 paths at 8 ms ask for 0.8 s a second, and one thread has 0.3 s: every fourth tick. */
  strideFor(activePaths: number): number {
    const demand = (activePaths * this.costSeconds) / (THREAD_SHARE * this.threads * this.everySeconds);
    return STRIDES.find((stride) => stride >= demand) ?? STRIDES[STRIDES.length - 1];
  }
}
