import { randomUUID } from 'node:crypto';
import {
  AckPolicy,
  DeliverPolicy,
  type ConsumerConfig,
  type ConsumerInfo,
  type StreamInfo,
} from '@nats-io/jetstream';
import { nanos } from '@nats-io/transport-node';
import { pause } from './pause.js';
import type { Session } from './session.js';

/** The broker deletes the consumer of a shard that was killed after this long. */
const ABANDONED_AFTER_MS = 60_000;
/** When to ask for a consumer, and again while no answer has come. */
const ASK_AT_MS = [0, 1000, 2000, 3000, 4000];
/** The broker gives one time in nanoseconds and another as text, and they round differently. */
const SAME_TIME_MS = 1;

/** How far a stream has been read: the last message passed, and when the broker stored it. */
export interface Place {
  /** When the stream was made. */
  created: string;
  seq: number;
  timeMs: number;
}

/** Where a consumer starts. */
export type Start = Pick<ConsumerConfig, 'deliver_policy' | 'opt_start_seq' | 'opt_start_time'>;

/** The start that follows message `seq`. */
export const after = (seq: number): Start => ({
  deliver_policy: DeliverPolicy.StartSequence,
  opt_start_seq: seq + 1,
});

/**
 * Where to carry on. A sequence number alone cannot tell: a stream that was made anew counts from 1 again, and one
 * that lost its end in a power cut gives out the same numbers twice. Either may have grown past the place since.
 */
export async function resumeFrom(session: Session, stream: StreamInfo, place: Place): Promise<Start> {
  const { seq, timeMs } = place;
  if (seq === 0) return after(0);
  if (seq <= stream.state.last_seq) {
    const stored = await session.manager.streams.getMessage(stream.config.name, { seq });
    const isSame = stored
      ? Math.abs(stored.time.getTime() - timeMs) <= SAME_TIME_MS
      : Date.parse(stream.created) <= timeMs;
    if (isSame) return after(seq);
  }
  if (stream.created !== place.created) return after(0);
  return { deliver_policy: DeliverPolicy.StartTime, opt_start_time: new Date(timeMs).toISOString() };
}

/** Never rejects: a consumer that cannot be deleted expires. */
export async function deleteConsumer(session: Session, stream: string, name: string): Promise<void> {
  await session.manager.consumers.delete(stream, name).catch(() => undefined);
}

/**
 * Makes a consumer that lives on one server and keeps nothing, since the reader knows its own place.
 * A cluster may hand it to a server that has just died, so the first of several requests to be answered is taken.
 */
export async function openConsumer(
  session: Session,
  stream: string,
  filter: string,
  start: Start,
): Promise<ConsumerInfo> {
  const answered = new AbortController();
  const asked: string[] = [];
  async function ask(atMs: number): Promise<ConsumerInfo> {
    if (!(await pause(atMs, answered.signal))) throw new Error('another request was answered');
    const name = `queuescope-${randomUUID()}`;
    asked.push(name);
    return session.manager.consumers.add(stream, {
      name,
      filter_subject: filter,
      ...start,
      ack_policy: AckPolicy.None,
      inactive_threshold: nanos(ABANDONED_AFTER_MS),
      num_replicas: 1,
      mem_storage: true,
    });
  }
  const requests = ASK_AT_MS.map(ask);
  let taken: ConsumerInfo | undefined;
  try {
    return (taken = await Promise.race(requests));
  } finally {
    answered.abort();
    for (const [index, name] of asked.entries()) {
      const discard = (): Promise<void> => deleteConsumer(session, stream, name);
      if (name !== taken?.name) void requests[index].then(discard, discard);
    }
  }
}
