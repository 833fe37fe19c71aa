/**
 * A link of rate 1 that serves flows as a fluid. Of m flows, the max(1, m − `deferred`) smallest share it equally,
 * by their original size: 0 gives processor sharing (fair queueing), Infinity gives shortest job first.
 *
 * It has no clock and keeps each flow's own remaining work. Sizes span hundreds of decades in a snapshot, so a
 * shared counter of time or service would round the small flows away.
 */
export class SharedLink {
  flows = 0;
  /** `timeWith[n]` is how long the link has held n flows. */
  readonly timeWith: number[] = [0];
  // One entry a flow, smallest first.
  private readonly sizes: number[] = [];
  private readonly remaining: number[] = [];
  private readonly hasStarted: boolean[] = [];

  constructor(private readonly deferred: number) {}

  get startedFlows(): number {
    let started = 0;
    for (let i = 0; i < this.flows; i++) if (this.hasStarted[i]) started++;
    return started;
  }

  add(size: number, work = size): void {
    let place = this.flows++;
    for (; place > 0 && this.sizes[place - 1] > size; place--) this.move(place - 1, place);
    this.sizes[place] = size;
    this.remaining[place] = work;
    this.hasStarted[place] = false;
    if (this.flows === this.timeWith.length) this.timeWith.push(0);
  }

  serve(duration: number): void {
    const { remaining } = this;
    let left = duration;
    while (this.flows > 0 && left > 0) {
      const sharing = this.flows > this.deferred ? this.flows - this.deferred : 1;
      let nearest = 0;
      for (let i = 1; i < sharing; i++) if (remaining[i] < remaining[nearest]) nearest = i;
      const finishes = remaining[nearest] * sharing <= left;
      const workEach = finishes ? remaining[nearest] : left / sharing;
      for (let i = 0; i < sharing; i++) {
        remaining[i] -= workEach;
        this.hasStarted[i] = true;
      }
      this.timeWith[this.flows] += workEach * sharing;
      if (!finishes) return;
      left -= workEach * sharing;
      this.remove(nearest);
    }
    this.timeWith[this.flows] += left;
  }

  clear(): void {
    this.flows = 0;
  }

  private remove(place: number): void {
    this.flows--;
    for (let i = place; i < this.flows; i++) this.move(i + 1, i);
  }

  private move(from: number, to: number): void {
    this.sizes[to] = this.sizes[from];
    this.remaining[to] = this.remaining[from];
    this.hasStarted[to] = this.hasStarted[from];
  }
}
