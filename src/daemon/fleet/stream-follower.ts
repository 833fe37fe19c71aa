import type { ConsumerMessages, JsMsg, StreamInfo } from '@nats-io/jetstream';
import { causeOf } from '../../common/errors.js';
import type { Broker } from './broker.js';
import { deleteConsumer, openConsumer, resumeFrom, type Place } from './consumer.js';
import { LagWatch } from './lag-watch.js';
import { pause, turnTaker } from './pause.js';
import type { Session } from './session.js';
import { streamOf, type SubjectKind } from './subjects.js';

const RETRY_MS = 500;
const PULL = {
  max_bytes: 8 * 2 ** 20,
  expires: 10_000,
  idle_heartbeat: 2000,
  abort_on_missing_resource: true,
};
/** A consumer that delivers nothing for this long is checked against the stream. */
const CHECK_EVERY_MS = 2000;
/** No estimate takes this long, even on a busy machine. */
const STUCK_AFTER_MS = 20_000;

/** What a follower reports to. */
export interface Reader {
  /** Messages come in the stream's order, and the next waits for this one. It must not throw. */
  onMessage: (message: JsMsg) => Promise<void>;
  /** All that the stream held at the start has been handled. It may be called again. */
  onCaughtUp: () => void;
  /** Why reading does not get on, or null once it does. */
  onTrouble: (cause: string | null) => void;
  /** The stream has dropped so many messages, of any filter, that had not been looked at. */
  onMissed: (messages: number) => void;
}

/**
 * Reads one filter of a stream from its start, and carries on from the same place after any failure.
 * It trusts no consumer: when one is quiet the stream itself is asked whether anything waits.
 */
export class StreamFollower {
  private place: Place = { created: '', seq: 0, timeMs: 0 };
  private backlogEndSeq: number | undefined;
  /** The consumer that was in use when the connection was lost, and so could not be deleted. */
  private abandoned: string | undefined;
  private handled = 0;
  private busySinceMs: number | undefined;
  private readonly lag = new LagWatch();

  constructor(
    private readonly broker: Broker,
    private readonly kind: SubjectKind,
    private readonly filter: string,
    private readonly reader: Reader,
  ) {}

  /** Resolves after `signal` has aborted, once the consumer is deleted. */
  async run(signal: AbortSignal): Promise<void> {
    do {
      try {
        await this.read(this.broker.session, signal);
      } catch (error) {
        if (!signal.aborted) this.reader.onTrouble(causeOf(error));
      }
    } while (await pause(RETRY_MS, signal));
  }

  private async read(session: Session, signal: AbortSignal): Promise<void> {
    if (this.abandoned) void deleteConsumer(session, streamOf(this.kind), this.abandoned);
    const stream = await this.broker.streams.ensure(session, this.kind);
    const start = await resumeFrom(session, stream, this.place);
    const info = await openConsumer(session, streamOf(this.kind), this.filter, start);
    const failed = new AbortController();
    const stop = AbortSignal.any([signal, session.ended, failed.signal]);
    try {
      const seq = start.opt_start_seq ? start.opt_start_seq - 1 : info.delivered.stream_seq;
      this.place = { ...this.place, created: stream.created, seq };
      await this.checkStream(session);
      this.backlogEndSeq ??= stream.state.last_seq;
      if (info.num_pending === 0) this.noteIdle();
      const messages = await session.client.consumers.getConsumerFromInfo(info).consume(PULL);
      const tasks = [this.deliver(messages, stop), this.watch(session, stop)];
      await Promise.race(tasks).finally(async () => {
        failed.abort();
        messages.stop();
        await Promise.allSettled(tasks);
      });
    } finally {
      // A server that has died would not answer, and must not hold up the next consumer.
      const deleted = deleteConsumer(session, info.stream_name, info.name);
      this.abandoned = session.connection.isClosed() ? info.name : undefined;
      if (signal.aborted) await deleted;
    }
  }

  private async deliver(messages: ConsumerMessages, stop: AbortSignal): Promise<void> {
    const takeTurns = turnTaker();
    let delivered = 0;
    for await (const message of messages) {
      if (stop.aborted) return;
      if (message.info.deliverySequence !== ++delivered) throw new Error('a message was lost on its way');
      this.busySinceMs = performance.now();
      await this.reader.onMessage(message);
      this.busySinceMs = undefined;
      this.handled++;
      this.place = { ...this.place, seq: message.seq, timeMs: message.time.getTime() };
      if (message.info.pending === 0 || message.seq >= this.backlogEndSeq!) this.reader.onCaughtUp();
      this.notePace((Date.now() - this.place.timeMs) / 1000);
      await takeTurns();
    }
  }

  /** Throws when the consumer must be replaced. */
  private async watch(session: Session, stop: AbortSignal): Promise<void> {
    let wasWaiting = false;
    for (let handled = this.handled; await pause(CHECK_EVERY_MS, stop); handled = this.handled) {
      const isQuiet = (): boolean => this.handled === handled && this.busySinceMs === undefined;
      if (performance.now() - (this.busySinceMs ?? Infinity) > STUCK_AFTER_MS)
        this.reader.onTrouble(`one message has taken over ${STUCK_AFTER_MS / 1000} s`);
      const stream = isQuiet() && (await this.checkStream(session));
      const next = stream && (await session.nextOf(this.kind, this.filter, this.place.seq + 1));
      const isWaiting = Boolean(next) && isQuiet();
      if (isWaiting && wasWaiting) throw new Error('messages wait, and the broker delivers none');
      wasWaiting = isWaiting;
      if (!stream || next || !isQuiet()) continue;
      // The other shards' messages need not be searched again.
      const { messages, last_seq: seq, last_ts: time } = stream.state;
      if (messages > 0 && seq > this.place.seq) this.place = { ...this.place, seq, timeMs: Date.parse(time) };
      this.noteIdle();
    }
  }

  private async checkStream(session: Session): Promise<StreamInfo> {
    const stream = await this.broker.streams.ensure(session, this.kind);
    if (stream.created !== this.place.created) throw new Error('the stream was made anew');
    const missed = stream.state.first_seq - 1 - this.place.seq;
    if (missed > 0) {
      if (this.place.seq > 0) this.reader.onMissed(missed);
      const timeMs = Math.max(this.place.timeMs, Date.parse(stream.created));
      this.place = { ...this.place, seq: this.place.seq + missed, timeMs };
    }
    return stream;
  }

  private noteIdle(): void {
    this.notePace(0);
    this.reader.onCaughtUp();
  }

  private notePace(lagSeconds: number): void {
    const isLosing = this.lag.note(lagSeconds, performance.now() / 1000);
    this.reader.onTrouble(isLosing ? 'they come faster than this shard handles them' : null);
  }
}
