import { setTimeout as sleep } from 'node:timers/promises';
import { causeOf, InputError } from '../../common/errors.js';
import { concatBatches, sliceBatch } from '../../probes/batch.js';
import { tableAnnotation } from '../../probes/table-text.js';
import type { Probes } from '../paths/checkpoint.js';
import { MAX_PROBES_PER_TABLE, Refusal, tableOf, type Remarks, type Transport } from './transport.js';

const DEFAULT_BUFFERED_PROBES = 1_000_000;
const DEFAULT_PATIENCE_SECONDS = 10;
const LONGEST_TIMER_MS = 2 ** 31 - 1;
const FIRST_RETRY_MS = 100;
const SLOWEST_RETRY_MS = 2000;

/** What a sink does while its probes cannot be delivered. */
export interface SinkBehaviour {
  /** Past this many undelivered probes, the oldest are dropped. */
  maxBufferedProbes?: number;
  /** How long `flush` and `close` wait without any delivery. */
  patienceSeconds?: number;
  /** A refusal ends all sending, and is left for `flush` to throw. Otherwise later probes are still tried. */
  stopsAtRefusal?: boolean;
  /** Told in one line when delivery fails, when it resumes, and when probes start to be dropped. */
  onNotice?: (message: string) => void;
}

interface SinkTotals {
  delivered: number;
  dropped: number;
  /** One line on how many probes were dropped and why; null if none was. */
  problem: string | null;
}

/** Sends probes on in order, without making their source wait, and keeps them through an outage. */
export class ProbeSink {
  /** Summed over the tables that were delivered. */
  readonly remarks: Remarks = { duplicates: 0, late: 0 };
  private readonly waiting: Probes[] = [];
  private waitingProbes = 0;
  private delivered = 0;
  private dropped = 0;
  private dropCause = '';
  /** Why the last attempt failed; undefined if it worked. */
  private failure: Error | undefined;
  private isOverflowing = false;
  private sending: Promise<void> | undefined;
  private readonly closing = new AbortController();

  constructor(
    private readonly transport: Transport,
    private readonly destination: string,
    private readonly behaviour: SinkBehaviour = {},
  ) {}

  /** Returns at once. The probes are copied, so the caller may reuse their memory. */
  send({ probes, traits }: Probes): void {
    for (let at = 0; at < probes.length; at += MAX_PROBES_PER_TABLE) {
      const part = sliceBatch(probes, at, at + MAX_PROBES_PER_TABLE);
      this.waiting.push({ probes: concatBatches([part]), traits });
      this.waitingProbes += part.length;
    }
    this.dropOldest();
    if (this.waiting.length > 0) this.sending ??= this.sendAll();
  }

  /** Waits until everything is delivered. Throws `InputError` on a refusal, or when patience runs out. */
  async flush(): Promise<void> {
    const { patienceSeconds = DEFAULT_PATIENCE_SECONDS } = this.behaviour;
    const patienceMs = Math.min(1000 * patienceSeconds, LONGEST_TIMER_MS);
    for (let deliveredBefore = -1; this.sending && this.delivered > deliveredBefore;) {
      deliveredBefore = this.delivered;
      const timer = new AbortController();
      await Promise.race([this.sending, sleep(patienceMs, undefined, { signal: timer.signal })]);
      timer.abort();
    }
    if (this.sending) this.failure ??= new Error('no answer');
    if (this.failure) throw new InputError(`${this.destination}: ${causeOf(this.failure)}`);
  }

  /** Flushes, gives up on what is left, and never throws. */
  async close(): Promise<SinkTotals> {
    await this.flush().catch(() => undefined);
    return this.abandon();
  }

  /** Closes without waiting for what is undelivered. */
  async abandon(): Promise<SinkTotals> {
    this.closing.abort();
    await this.transport.close();
    await this.sending;
    const { delivered, dropped } = this;
    const problem = `${this.destination}: ${dropped} probes were not delivered: ${this.dropCause}`;
    return { delivered, dropped, problem: dropped > 0 ? problem : null };
  }

  private async sendAll(): Promise<void> {
    do {
      const { probes, traits } = this.takeTable();
      const isDelivered = await this.deliver(tableOf({ probes, traits }));
      if (isDelivered) this.delivered += probes.length;
      else this.drop(probes.length, causeOf(this.failure ?? 'no answer'));
    } while (this.waiting.length > 0);
    this.sending = undefined;
  }

  /** A retry sends the very same text, so that a broker knows it by its message id. */
  private async deliver(table: string): Promise<boolean> {
    const { signal } = this.closing;
    for (let pauseMs = FIRST_RETRY_MS; !signal.aborted; pauseMs = Math.min(2 * pauseMs, SLOWEST_RETRY_MS)) {
      try {
        const remarks = await this.transport.deliver(table);
        this.remarks.duplicates += remarks?.duplicates ?? 0;
        this.remarks.late += remarks?.late ?? 0;
        this.noteSuccess();
        return true;
      } catch (error) {
        if (!signal.aborted) this.noteFailure(error as Error);
        if (error instanceof Refusal) return false;
        await sleep(pauseMs, undefined, { signal }).catch(() => undefined);
      }
    }
    return false;
  }

  private takeTable(): Probes {
    const { traits } = this.waiting[0];
    let [parts, count] = [0, 0];
    for (const next of this.waiting) {
      const fits = count + next.probes.length <= MAX_PROBES_PER_TABLE;
      if (!fits || tableAnnotation(next.traits) !== tableAnnotation(traits)) break;
      parts++;
      count += next.probes.length;
    }
    this.waitingProbes -= count;
    return { traits, probes: concatBatches(this.waiting.splice(0, parts).map(({ probes }) => probes)) };
  }

  private dropOldest(): void {
    const limit = this.behaviour.maxBufferedProbes ?? DEFAULT_BUFFERED_PROBES;
    while (this.waitingProbes > limit) {
      const [{ probes }] = this.waiting.splice(0, 1);
      this.waitingProbes -= probes.length;
      this.drop(probes.length, `more than ${limit} were waiting`);
      if (!this.isOverflowing) this.notify(`${limit} probes are waiting, so the oldest are being dropped`);
      this.isOverflowing = true;
    }
  }

  private drop(count: number, cause: string): void {
    this.dropped += count;
    this.dropCause = cause;
  }

  private noteFailure(error: Error): void {
    if (error instanceof Refusal && this.behaviour.stopsAtRefusal) this.closing.abort();
    const isNews = !this.failure || this.failure instanceof Refusal !== error instanceof Refusal;
    if (isNews && !this.closing.signal.aborted)
      this.notify(causeOf(error) + (error instanceof Refusal ? '' : '; trying again'));
    this.failure = error;
  }

  private noteSuccess(): void {
    const loss = this.dropped > 0 ? `; ${this.dropped} probes were dropped so far` : '';
    if (this.failure) this.notify(`delivering again${loss}`);
    this.failure = undefined;
    this.isOverflowing = false;
  }

  private notify(message: string): void {
    this.behaviour.onNotice?.(`${this.destination}: ${message}`);
  }
}
