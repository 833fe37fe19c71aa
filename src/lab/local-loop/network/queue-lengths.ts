/** Queue lengths that change by one at a time, kept ranked so that the longest is found in constant time. */
export class QueueLengths {
  total = 0;
  private readonly lengths: Int32Array;
  /** Longest first. */
  private readonly ranking: Int32Array;
  private readonly rankOf: Int32Array;
  /** How many queues are longer than 0, 1, 2…, which is also where those of that length start in the ranking. */
  private readonly longerThan = [0];

  constructor(queues: number) {
    this.lengths = new Int32Array(queues);
    this.ranking = this.lengths.map((_, queue) => queue);
    this.rankOf = this.ranking.slice();
  }

  get longestQueue(): number {
    return this.ranking[0];
  }

  of(queue: number): number {
    return this.lengths[queue];
  }

  grow(queue: number): void {
    const before = this.lengths[queue]++;
    if (before === this.longerThan.length) this.longerThan.push(0);
    this.swapInto(this.longerThan[before]++, queue);
    this.total++;
  }

  shrink(queue: number): void {
    this.swapInto(--this.longerThan[--this.lengths[queue]], queue);
    this.total--;
  }

  private swapInto(rank: number, queue: number): void {
    const { ranking, rankOf } = this;
    const displaced = ranking[rank];
    ranking[rankOf[queue]] = displaced;
    rankOf[displaced] = rankOf[queue];
    ranking[rank] = queue;
    rankOf[queue] = rank;
  }
}
