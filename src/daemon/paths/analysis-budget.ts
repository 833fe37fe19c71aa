/** Regular analyses may take this share of the threads' time. The rest is for posts, requests and paths that change. */
const THREAD_SHARE = 0.3;
/** Powers of two, so that a path's turns stay where they were when the stride changes. */
const STRIDES = [1, 2, 4, 8, 16];
/** The weight of each new analysis in the running mean of their cost. */
const COST_WEIGHT = 0.05;
/** With so many ahead of it, an analysis waits some tens of milliseconds. */
const BACKLOG_PER_THREAD = 3;

/** Works out at every how many ticks a path can be analyzed in full, from what analyses cost here and now. */
export class AnalysisBudget {
  private costSeconds = 0;
  private underWay = 0;

  constructor(
    private readonly threads: number,
    private readonly everySeconds: number,
  ) {}

  /** So many analyses wait that only a path that has changed should ask for another. */
  get isBacklogged(): boolean {
    return this.underWay >= BACKLOG_PER_THREAD * this.threads;
  }

  /** Counts an analysis until it is done, and notes how long it took its thread. */
  async spend<Answer extends { costSeconds: number }>(analysis: Promise<Answer>): Promise<Answer> {
    this.underWay++;
    const answer = await analysis.finally(() => this.underWay--);
    this.costSeconds += COST_WEIGHT * (answer.costSeconds - this.costSeconds);
    return answer;
  }

  /** For example, 100 paths at 8 ms ask for 0.8 s a second, and one thread has 0.3 s: every fourth tick. */
  strideFor(activePaths: number): number {
    const demand = (activePaths * this.costSeconds) / (THREAD_SHARE * this.threads * this.everySeconds);
    return STRIDES.find((stride) => stride >= demand) ?? STRIDES[STRIDES.length - 1];
  }
}
