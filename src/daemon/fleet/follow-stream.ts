import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { DeliverPolicy, type JsMsg } from '@nats-io/jetstream';
import { streamOf, type Broker } from './broker.js';
import type { SubjectKind } from './subjects.js';

const RETRY_MS = 500;
const PULL_BYTES = 4 * 2 ** 20;
const PULL_EXPIRES_MS = 10_000;
const IDLE_HEARTBEAT_MS = 2000;
const LONGEST_TURN_MS = 20;

interface Follower {
  /** Messages come in the stream's order, once each, and the next waits for this one. */
  onMessage: (message: JsMsg) => void | Promise<void>;
  /** Called once, when all that the stream held at the start has been handled. */
  onCaughtUp: () => void;
  /** Reading is tried again afterwards. An outage is no failure: the connection tells of that. */
  onFailure: (error: unknown) => void;
  signal: AbortSignal;
}

/** Reads one filter of a stream from its start, and carries on from the same place after any outage. */
export async function followStream(
  broker: Broker,
  kind: SubjectKind,
  filter: string,
  { onMessage, onCaughtUp, onFailure, signal }: Follower,
): Promise<void> {
  let nextSeq = 1;
  let backlog: number | undefined;
  const setBacklog = (messages: number): void => {
    if (backlog !== 0 && messages === 0) onCaughtUp();
    backlog = messages;
  };

  async function readUntilOutage(outage: AbortSignal): Promise<void> {
    const { state } = await broker.ensureStream(kind);
    // A stream that was made anew counts from 1 again.
    if (state.last_seq < nextSeq - 1) nextSeq = 1;
    const consumer = await broker.streams.consumers.get(streamOf(kind), {
      filter_subjects: filter,
      deliver_policy: DeliverPolicy.StartSequence,
      opt_start_seq: nextSeq,
    });
    const { num_pending: pending } = await consumer.info(true);
    setBacklog(Math.min(backlog ?? Infinity, pending));
    const pull = { max_bytes: PULL_BYTES, expires: PULL_EXPIRES_MS, idle_heartbeat: IDLE_HEARTBEAT_MS };
    const messages = await consumer.consume(pull);
    const stop = (): void => messages.stop();
    if (outage.aborted) stop();
    outage.addEventListener('abort', stop);
    let turnStartMs = performance.now();
    for await (const message of messages) {
      if (outage.aborted) break;
      await onMessage(message);
      nextSeq = message.seq + 1;
      if (backlog) setBacklog(Math.min(backlog - 1, message.info.pending));
      // A backlog is handed over without any I/O in between, which would keep requests and the feed waiting.
      if (performance.now() - turnStartMs > LONGEST_TURN_MS) {
        await nextTurn();
        turnStartMs = performance.now();
      }
    }
  }

  while (!signal.aborted) {
    await broker.whileConnected(signal, readUntilOutage).catch(onFailure);
    await sleep(RETRY_MS, undefined, { ref: false });
  }
}
