import {
  allocateBatch,
  concatBatches,
  inSendingOrder,
  sliceBatch,
  type ProbeBatch,
} from '../../probes/batch.js';
import { LIMITS } from '../limits.js';
import { firstSentFrom, indexOfProbe, SAME_INSTANT_SECONDS, sentAt, withoutRepeats } from './probe-lookup.js';

/** Times below this keep their origin, as they do when a table is read. */
const NEAR_ZERO_SECONDS = 100_000;

/** A path's probes of the last so many seconds, by the sender's clock, in sending order. */
export class ProbeWindow {
  /** The send time and the number of the probe that was sent last. */
  newestSeconds = -Infinity;
  newestSeq = NaN;
  /** Joined only when they are read, so that a post costs its own size and not the window's. */
  private parts: ProbeBatch[] = [];
  private unjoinedProbes = 0;
  private isInOrder = true;
  /** Where the window starts while it holds as many probes as it may. */
  private crowdedOutSeconds = -Infinity;

  constructor(public spanSeconds: number) {}

  get isEmpty(): boolean {
    return this.parts.length === 0;
  }

  /** Probes sent before this have left the window. */
  get startSeconds(): number {
    return Math.max(this.newestSeconds - this.spanSeconds - SAME_INSTANT_SECONDS, this.crowdedOutSeconds);
  }

  add(batch: ProbeBatch): void {
    if (batch.length === 0) return;
    if (sentAt(batch, 0) <= this.newestSeconds + SAME_INSTANT_SECONDS) this.isInOrder = false;
    const last = batch.length - 1;
    if (sentAt(batch, last) >= this.newestSeconds) {
      [this.newestSeconds, this.newestSeq] = [sentAt(batch, last), batch.seq[last]];
    }
    this.parts.push(batch);
    this.unjoinedProbes += batch.length;
    if (this.unjoinedProbes > Math.min(this.parts[0].length, LIMITS.windowProbes / 10)) this.probes();
  }

  resize(spanSeconds: number): void {
    // What has left a shorter window stays out of it.
    this.crowdedOutSeconds = this.startSeconds;
    this.spanSeconds = spanSeconds;
    if (!this.isEmpty) this.parts = [this.join()];
  }

  /** Dates every probe earlier by `seconds`, at both its ends. */
  moveBack(seconds: number): void {
    if (this.isEmpty) return;
    const [held, whole] = [this.probes(), Math.floor(seconds)];
    const earlier = (times: Float64Array): Float64Array => times.map((time) => time - (seconds - whole));
    const [sentSeconds, receivedSeconds] = [earlier(held.sentSeconds), earlier(held.receivedSeconds)];
    this.parts = [{ ...held, originSeconds: held.originSeconds - whole, sentSeconds, receivedSeconds }];
    this.newestSeconds = sentAt(this.parts[0], held.length - 1);
    this.crowdedOutSeconds -= seconds;
  }

  /** The batch is never changed afterwards. */
  probes(): ProbeBatch {
    if (this.unjoinedProbes > 0) this.parts = [this.join()];
    return this.parts[0] ?? allocateBatch(0);
  }

  /** The receive time on record for `batch`'s probe `index`; undefined if the window lacks that probe. */
  fateOf(batch: ProbeBatch, index: number): number | undefined {
    if (sentAt(batch, index) > this.newestSeconds + SAME_INSTANT_SECONDS) return undefined;
    const held = this.probes();
    const at = indexOfProbe(held, batch, index);
    return at < 0 ? undefined : held.receivedSeconds[at];
  }

  private join(): ProbeBatch {
    const parts = this.parts
      .map((part) => sliceBatch(part, firstSentFrom(part, this.startSeconds)))
      .filter((part) => part.length > 0);
    // The origin moves along with the window, so that times keep their nanoseconds for months.
    const start = sentAt(parts[0], 0);
    const base = { ...parts[0], originSeconds: Math.abs(start) < NEAR_ZERO_SECONDS ? 0 : Math.floor(start) };
    const joined = concatBatches(parts, base);
    const ordered = this.isInOrder ? joined : withoutRepeats(inSendingOrder(joined));
    this.unjoinedProbes = 0;
    this.isInOrder = true;
    const excess = Math.max(0, ordered.length - LIMITS.windowProbes);
    if (excess > 0) this.crowdedOutSeconds = sentAt(ordered, excess) - SAME_INSTANT_SECONDS;
    return sliceBatch(ordered, excess);
  }
}
