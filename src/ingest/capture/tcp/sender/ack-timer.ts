import type { Ledger } from '../ledger.js';
import type { PlaceSigns } from '../place.js';
import type { Segment } from '../segment.js';
import type { Copy } from './outstanding.js';

/** A rise from one round trip to the next that is well short of any system's timer for delayed acknowledgements. */
const HARMLESS_RISE_SECONDS = 0.008;
/** Linux holds an acknowledgement for 40 ms, less a tick of its clock, and others for up to 200 ms. */
const SHORTEST_HOLD_SECONDS = 0.03;
const LONGEST_HOLD_SECONDS = 0.25;

/** By how many segments each acknowledgement lowers the stretch, so that one lost on its way is soon forgotten. */
const STRETCH_FADE = 0.5;

/** Gives one connection's segments their round trips, but for those that the receiver's timer may have lengthened. */
export class AckTimer {
  /** The shortest round trip so far. */
  leastSeconds = Infinity;
  /** The most segments that recent acknowledgements covered. */
  private stretch = 0;
  private lastSeconds = Infinity;
  private lastAckSeconds = Infinity;
  private doubted: Copy | undefined = undefined;
  private doubtedAckSeconds = 0;

  constructor(
    private readonly ledger: Ledger,
    private readonly signs: PlaceSigns,
  ) {}

  /** A handshake is answered at once, so it is a yardstick for the first segments. */
  expect(roundTripSeconds: number): void {
    this.lastSeconds = roundTripSeconds;
  }

  /** Whether an acknowledgement of so many segments in order has as many as this receiver waits for. */
  isDue(segments: number, { dataBytes }: Segment): boolean {
    const isDue = segments % 2 === 0 && segments >= this.stretch && dataBytes === 0;
    this.stretch = Math.max(segments, this.stretch - STRETCH_FADE);
    return isDue;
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
    // After a whole round trip without a sample, the queue that the last one met may be gone.
    const isStale = copy.seconds - this.lastAckSeconds > this.lastSeconds;
    const riseSeconds = roundTripSeconds - (isStale ? this.leastSeconds : this.lastSeconds);
    if (isPrompt || riseSeconds < HARMLESS_RISE_SECONDS || riseSeconds > LONGEST_HOLD_SECONDS) {
      this.accept(copy, ackSeconds);
    } else {
      this.doubted = copy;
      this.doubtedAckSeconds = ackSeconds;
    }
  }

  private accept({ row, seconds }: Copy, ackSeconds: number): void {
    this.ledger.setFate(row, ackSeconds);
    this.lastAckSeconds = ackSeconds;
    this.lastSeconds = ackSeconds - seconds;
    if (this.lastSeconds < this.leastSeconds) this.leastSeconds = this.lastSeconds;
    this.signs.noteRoundTrip(this.lastSeconds);
  }
}
