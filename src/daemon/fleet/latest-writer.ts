import { causeOf } from '../../common/errors.js';
import type { Broker } from './broker.js';
import { subjectOf, type SubjectKind } from './subjects.js';

/** Enough to hide the round trip, and few enough that the broker answers each in time. */
const MAX_IN_FLIGHT = 64;
const RETRY_EVERY_MS = 1000;

interface Letter {
  kind: SubjectKind;
  body: string | Uint8Array;
  /** Told whether this letter, or one that took its place, was stored. */
  listeners: ((isStored: boolean) => void)[];
}

/** Writes to the streams that keep one message for each path. It tries until the latest is stored. */
export class LatestWriter {
  /** All three are by subject. */
  private readonly waiting = new Map<string, Letter>();
  private readonly inFlight = new Map<string, Letter>();
  private readonly failed = new Map<string, Letter>();
  private cause: string | undefined;
  private readonly timer = setInterval(() => this.retry(), RETRY_EVERY_MS).unref();

  constructor(private readonly broker: Broker) {}

  /** False while the broker lacks something that it was meant to have. */
  get isUpToDate(): boolean {
    return this.failed.size === 0;
  }

  /** Never rejects. It tells whether the first try worked. */
  put(kind: Exclude<SubjectKind, 'probes'>, path: string, body: Letter['body']): Promise<boolean> {
    return new Promise((resolve) => {
      const subject = subjectOf(kind, path);
      const listeners = [...(this.waiting.get(subject)?.listeners ?? []), resolve];
      this.waiting.set(subject, { kind, body, listeners });
      this.sendSome();
    });
  }

  /** Gives everything one more try, and then no more. */
  async close(): Promise<void> {
    clearInterval(this.timer);
    this.retry();
    const letters = [...this.inFlight.values(), ...this.waiting.values()];
    await Promise.all(letters.map(({ listeners }) => new Promise((resolve) => listeners.push(resolve))));
  }

  private retry(): void {
    if (!this.broker.isConnected) return;
    for (const [subject, letter] of this.failed) {
      if (!this.waiting.has(subject) && !this.inFlight.has(subject)) this.waiting.set(subject, letter);
    }
    this.sendSome();
  }

  private sendSome(): void {
    for (const [subject, letter] of this.waiting) {
      if (this.inFlight.size >= MAX_IN_FLIGHT) return;
      if (this.inFlight.has(subject)) continue;
      this.waiting.delete(subject);
      this.inFlight.set(subject, letter);
      void this.store(subject, letter).then(
        () => this.settle(subject, letter),
        (error: unknown) => this.settle(subject, letter, causeOf(error)),
      );
    }
  }

  private async store(subject: string, { body }: Letter): Promise<void> {
    await this.broker.session.client.publish(subject, body);
  }

  private settle(subject: string, letter: Letter, failure?: string): void {
    this.inFlight.delete(subject);
    if (failure !== undefined) {
      // One cause is told for a spell of failures, which would otherwise fill the log.
      if (this.broker.isConnected)
        this.broker.raise('writing', (this.cause ??= `the ${letter.kind} cannot be stored: ${failure}`));
      this.failed.set(subject, letter);
    } else if (this.failed.delete(subject) && this.isUpToDate) {
      this.cause = undefined;
      this.broker.clear('writing', 'everything is stored again');
    }
    for (const listener of letter.listeners.splice(0)) listener(failure === undefined);
    this.sendSome();
  }
}
