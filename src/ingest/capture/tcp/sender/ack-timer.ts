import type { Ledger } from '../ledger.js';
import type { Copy } from './outstanding.js';

/** A rise from one round trip to the next that is well short of any system's timer for delayed acknowledgements. */
const HARMLESS_RISE_SECONDS = 0.008;
/** Linux holds an acknowledgement for 40 ms, less a tick of its clock, and others for up to 200 ms. */
const SHORTEST_HOLD_SECONDS = 0.03;
const LONGEST_HOLD_SECONDS = 0.25;

/** Gives one connection's segments their round trips, but for those that the receiver's timer may have lengthened. */
export class AckTimer {
  /** The shortest and longest round trips so far. */
  leastSeconds = Infinity;
  longestSeconds = 0;
  private lastSeconds = Infinity;
  private doubted: Copy | undefined = undefined;
  private doubtedAckSeconds = 0;

  constructor(private readonly ledger: Ledger) {}

  /** A handshake is answered at once, so it is a yardstick for the first segments. */
  expect(roundTripSeconds: number): void {
    this.lastSeconds = roundTripSeconds;
  }

  /** `isPrompt`: the rules of TCP made the receiver send this acknowledgement at once. */
  time(copy: Copy, ackSeconds: number, isPrompt: boolean): void {
    const roundTripSeconds = ackSeconds - copy.seconds;
    if (roundTripSeconds < 0) return;
    const { doubted } = this;
    this.doubted = undefined;
    // A timer runs out only if no segment follows in time. One that followed closely, and took as long, clears it.
    if (doubted && roundTripSeconds > this.doubtedAckSeconds - doubted.seconds - HARMLESS_RISE_SECONDS) {
      if (isPrompt || copy.seconds - doubted.seconds < SHORTEST_HOLD_SECONDS)
        this.accept(doubted, this.doubtedAckSeconds);
    }
    const riseSeconds = roundTripSeconds - this.lastSeconds;
    if (isPrompt || riseSeconds < HARMLESS_RISE_SECONDS || riseSeconds > LONGEST_HOLD_SECONDS) {
      this.accept(copy, ackSeconds);
    } else {
      this.doubted = copy;
      this.doubtedAckSeconds = ackSeconds;
    }
  }

  private accept({ row, seconds }: Copy, ackSeconds: number): void {
    this.ledger.setFate(row, ackSeconds);
    this.lastSeconds = ackSeconds - seconds;
    if (this.lastSeconds < this.leastSeconds) this.leastSeconds = this.lastSeconds;
    if (this.lastSeconds > this.longestSeconds) this.longestSeconds = this.lastSeconds;
  }
}
