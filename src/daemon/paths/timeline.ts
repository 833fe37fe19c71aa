import { formatSeconds } from '../../common/units.js';
import type { ProbeBatch } from '../../probes/batch.js';
import type { ProbeTraits } from '../../probes/flow.js';
import { ClockWatch } from './clock-watch.js';
import { LeapGuard } from './leap-guard.js';
import { SeenRuns, type Run } from './seen-runs.js';
import { findSetBack } from './set-back.js';
import { sift, type Sifted } from './sift.js';
import { ProbeWindow } from './window.js';

/** Probes on one setting of their sender's clock. */
export interface Stretch {
  probes: ProbeBatch;
  /** By how much the clock was set back before them, and the window with it; 0 if it was not. */
  setBackSeconds: number;
}

/** Knows which of a path's probes are new, and where they belong in time, however their sender's clock behaves. */
export class Timeline {
  readonly window: ProbeWindow;
  readonly seen: SeenRuns;
  private readonly clockWatch = new ClockWatch();
  private readonly leapGuard = new LeapGuard();
  private hasToldOfLeap = false;

  constructor(
    windowSeconds: number,
    private readonly tell: (news: string) => void,
    runs?: Run[],
  ) {
    this.window = new ProbeWindow(windowSeconds);
    this.seen = new SeenRuns(runs);
  }

  /** What is new in a post; undefined if its clock is so far behind that it needs a new timeline. */
  sift(probes: ProbeBatch, arrivedSeconds: number): Sifted | undefined {
    const sifted = sift(probes, this.window, this.seen);
    if (!this.clockWatch.wasSetBack(sifted.news, this.window, arrivedSeconds)) return sifted;
    this.tell("its sender's clock has gone back, so a new window starts");
    return undefined;
  }

  /**
   * The new probes that can be believed, cut where the clock was set back. Add each stretch to the window before
   * asking for the next. The window keeps its delays as it moves, so the estimator sees one step in them, as it may
   * anyway. `pauseSeconds` is the time since the last post, by our clock.
   */
  *stretchesOf(news: ProbeBatch, traits: ProbeTraits, pauseSeconds: number): Generator<Stretch, void> {
    const { window, seen } = this;
    const { credible, doubtful } = this.leapGuard.sieve(news, window, window.newestSeconds + pauseSeconds);
    if (doubtful.length > 0) this.setAside(doubtful);
    for (const stretch of this.cutAtSteps(credible, traits)) {
      if (stretch.setBackSeconds > 0) {
        const step = formatSeconds(stretch.setBackSeconds);
        this.tell(`its sender's clock was set back by about ${step}; the window has moved with it`);
        seen.markOutOfPlace();
      }
      seen.add(stretch.probes);
      yield stretch;
    }
  }

  /** Puts probes that were taken before a restart where they were. The window never got beyond `reachedSeconds`. */
  refill(probes: ProbeBatch, traits: ProbeTraits, reachedSeconds: number): void {
    const { credible } = this.leapGuard.sieve(probes, this.window, reachedSeconds);
    for (const stretch of this.cutAtSteps(credible, traits)) this.window.add(stretch.probes);
  }

  private *cutAtSteps(probes: ProbeBatch, traits: ProbeTraits): Generator<Stretch, void> {
    let setBackSeconds = 0;
    for (let step; (step = findSetBack(probes, this.window, traits)); probes = step.after) {
      yield { probes: step.before, setBackSeconds };
      setBackSeconds = step.seconds;
      this.window.moveBack(setBackSeconds);
    }
    yield { probes, setBackSeconds };
  }

  private setAside(doubtful: ProbeBatch): void {
    this.seen.addOutOfPlace(doubtful);
    if (this.hasToldOfLeap) return;
    this.hasToldOfLeap = true;
    this.tell(
      `probe ${doubtful.seq[0]} is dated far ahead of the others; such probes are kept out of the estimate`,
    );
  }
}
