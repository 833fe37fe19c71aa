import { monotonicSeconds } from '../clock.js';
import { Sleeper } from '../sender/sleeper.js';

/** A timer is good for waits above this. Shorter ones block the thread, so this is also the longest that it is deaf. */
const TIMER_SLACK_SECONDS = 0.002;
/** Waking more often would spend a core on the waking. At 300 Mbit/s, six packets leave in each turn. */
const SHORTEST_TURN_SECONDS = 250e-6;

/** Calls `turn` at the times that it returns, to a fraction of a millisecond, and reads sockets in between. */
export class Pump {
  private readonly sleeper = new Sleeper();
  private cancel = (): void => {};
  private isStopped = false;

  /**
   * `turn` returns when it is next due, in seconds on `monotonicSeconds`'s clock; Infinity waits for `wake`.
   * `isListening`: arrivals are being timed as they are read, so turns make do with timers and never block.
   */
  constructor(
    private readonly turn: () => number,
    private readonly isListening: () => boolean,
  ) {}

  /** Takes a turn now, whatever was due. */
  wake(): void {
    this.cancel();
    if (this.isStopped) return;
    const startSeconds = monotonicSeconds();
    this.await(Math.max(this.turn(), startSeconds + SHORTEST_TURN_SECONDS));
  }

  stop(): void {
    this.isStopped = true;
    this.cancel();
  }

  private await(dueSeconds: number): void {
    if (this.isStopped || dueSeconds === Infinity) return;
    const isListening = this.isListening();
    const timerMs = Math.ceil(
      1000 * (dueSeconds - monotonicSeconds() - (isListening ? 0 : TIMER_SLACK_SECONDS)),
    );
    if (timerMs > 0 || isListening) {
      const timer = setTimeout(
        () => (isListening ? this.wake() : this.await(dueSeconds)),
        Math.max(timerMs, 1),
      );
      this.cancel = () => clearTimeout(timer);
      return;
    }
    const immediate = setImmediate(() => {
      this.sleeper.sleepUntil(dueSeconds);
      this.wake();
    });
    this.cancel = () => clearImmediate(immediate);
  }
}
