import {
  allocateBatch,
  concatBatches,
  inSendingOrder,
  sliceBatch,
  type ProbeBatch,
} from '../../probes/batch.js';
import { LIMITS } from '../limits.js';
import {
  firstSentFrom,
  indexOfProbe,
  originFor,
  SAME_INSTANT_SECONDS,
  sentAt,
  withoutRepeats,
} from './probe-lookup.js';

/** Room for this share more is kept after the probes, so that they are copied once in many posts. */
const SPARE_SHARE = 0.25;

/** A path's probes of the last so many seconds, by the sender's clock, in sending order. */
export class ProbeWindow {
  /** The send time and the number of the probe that was sent last. */
  newestSeconds = -Infinity;
  newestSeq = NaN;
  /** The probes lie in it from `start` up to `end`. Nothing before `end` is ever overwritten. */
  private store = allocateBatch(0);
  private start = 0;
  private end = 0;
  /** Where the window starts while it holds as many probes as it may. */
  private crowdedOutSeconds = -Infinity;

  constructor(public spanSeconds: number) {}

  get isEmpty(): boolean {
    return this.end === 0;
  }

  /** Probes sent before this have left the window. */
  get startSeconds(): number {
    return Math.max(this.newestSeconds - this.spanSeconds - SAME_INSTANT_SECONDS, this.crowdedOutSeconds);
  }

  add(batch: ProbeBatch): void {
    if (batch.length === 0) return;
    const isInOrder = sentAt(batch, 0) > this.newestSeconds + SAME_INSTANT_SECONDS;
    const last = batch.length - 1;
    if (sentAt(batch, last) >= this.newestSeconds) {
      [this.newestSeconds, this.newestSeq] = [sentAt(batch, last), batch.seq[last]];
    }
    const news = sliceBatch(batch, firstSentFrom(batch, this.startSeconds));
    if (news.length === 0) return;
    this.slide();
    const held = this.probes();
    if (!isInOrder) {
      const from = firstSentFrom(held, sentAt(news, 0) - SAME_INSTANT_SECONDS);
      const mixed = withoutRepeats(inSendingOrder(concatBatches([sliceBatch(held, from), news])));
      this.rebuild(sliceBatch(held, 0, from), mixed);
    } else if (held.length > 0 && this.end + news.length <= this.store.length) this.append(news);
    else this.rebuild(held, news);
    if (this.end - this.start <= LIMITS.windowProbes) return;
    this.start = this.end - LIMITS.windowProbes;
    this.crowdedOutSeconds = sentAt(this.store, this.start) - SAME_INSTANT_SECONDS;
  }

  resize(spanSeconds: number): void {
    // What has left a shorter window stays out of it.
    this.crowdedOutSeconds = this.startSeconds;
    this.spanSeconds = spanSeconds;
    this.slide();
  }

  /** Dates every probe earlier by `seconds`, at both its ends. */
  moveBack(seconds: number): void {
    if (this.isEmpty) return;
    const [held, whole] = [this.probes(), Math.floor(seconds)];
    const earlier = (times: Float64Array): Float64Array => times.map((time) => time - (seconds - whole));
    const [sentSeconds, receivedSeconds] = [earlier(held.sentSeconds), earlier(held.receivedSeconds)];
    this.rebuild({ ...held, originSeconds: held.originSeconds - whole, sentSeconds, receivedSeconds });
    this.newestSeconds = sentAt(this.store, this.end - 1);
    this.crowdedOutSeconds -= seconds;
  }

  /** The batch is never changed afterwards. */
  probes(): ProbeBatch {
    return sliceBatch(this.store, this.start, this.end);
  }

  /** The receive time on record for `batch`'s probe `index`; undefined if the window lacks that probe. */
  fateOf(batch: ProbeBatch, index: number): number | undefined {
    if (sentAt(batch, index) > this.newestSeconds + SAME_INSTANT_SECONDS) return undefined;
    const held = this.probes();
    const at = indexOfProbe(held, batch, index);
    return at < 0 ? undefined : held.receivedSeconds[at];
  }

  private slide(): void {
    this.start += firstSentFrom(this.probes(), this.startSeconds);
  }

  private append(batch: ProbeBatch): void {
    const { store, end } = this;
    const isOnBase =
      batch.originSeconds === store.originSeconds &&
      batch.receiverOffsetSeconds === store.receiverOffsetSeconds;
    const rebased = isOnBase ? batch : concatBatches([batch], store);
    for (const column of ['seq', 'sentSeconds', 'receivedSeconds', 'bytes'] as const)
      store[column].set(rebased[column], end);
    this.end += batch.length;
  }

  /** The origin moves along with the window, so that times keep their nanoseconds for months. */
  private rebuild(...batches: ProbeBatch[]): void {
    const parts = batches.filter(({ length }) => length > 0);
    const length = parts.reduce((sum, part) => sum + part.length, 0);
    const base = { ...parts[0], originSeconds: originFor(sentAt(parts[0], 0)) };
    this.store = allocateBatch(Math.ceil((1 + SPARE_SHARE) * length), base);
    this.start = this.end = 0;
    for (const part of parts) this.append(part);
  }
}
