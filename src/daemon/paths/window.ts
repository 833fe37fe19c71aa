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
  newestSeconds = -Infinity;
  /** Joined only when they are read, so that a post costs its own size and not the window's. */
  private parts: ProbeBatch[] = [];
  private unjoinedProbes = 0;
  private isInOrder = true;
  /** Where the window starts while it holds as many probes as it may. */
  private crowdedOutSeconds = -Infinity;

  constructor(private readonly spanSeconds: number) {}

  /** Probes sent before this have left the window. */
  get startSeconds(): number {
    return Math.max(this.newestSeconds - this.spanSeconds - SAME_INSTANT_SECONDS, this.crowdedOutSeconds);
  }

  add(batch: ProbeBatch): void {
    if (batch.length === 0) return;
    if (sentAt(batch, 0) <= this.newestSeconds + SAME_INSTANT_SECONDS) this.isInOrder = false;
    this.newestSeconds = Math.max(this.newestSeconds, sentAt(batch, batch.length - 1));
    this.parts.push(batch);
    this.unjoinedProbes += batch.length;
    if (this.unjoinedProbes > Math.min(this.parts[0].length, LIMITS.windowProbes / 10)) this.probes();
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
