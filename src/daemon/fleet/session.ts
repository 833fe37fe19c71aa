import { setMaxListeners } from 'node:events';
import {
  jetstreamManager,
  type JetStreamClient,
  type JetStreamManager,
  type StoredMsg,
} from '@nats-io/jetstream';
import type { NatsConnection } from '@nats-io/transport-node';
import { streamOf, subjectOf, type SubjectKind } from './subjects.js';

/** How long the broker may take to answer. */
export const REQUEST_TIMEOUT_MS = 5000;
/** A message's headers count against the limits on its size. */
const HEADER_BYTES = 256;

/** One connection to one server. It never reconnects, so nothing is sent late or twice behind our back. */
export class Session {
  /** Aborts when the connection is lost or closed. */
  readonly ended: AbortSignal;
  readonly client: JetStreamClient;

  private constructor(
    readonly connection: NatsConnection,
    readonly manager: JetStreamManager,
  ) {
    const ending = new AbortController();
    setMaxListeners(0, ending.signal);
    void connection.closed().then(() => ending.abort());
    this.ended = ending.signal;
    this.client = manager.jetstream();
  }

  static async over(connection: NatsConnection): Promise<Session> {
    const manager = await jetstreamManager(connection, { checkAPI: false, timeout: REQUEST_TIMEOUT_MS });
    return new Session(connection, manager);
  }

  /** The largest body that the server takes, and a stream too if it has a `max_msg_size`. */
  roomBytes(streamLimitBytes = -1): number {
    const limits = [this.connection.info?.max_payload ?? -1, streamLimitBytes].filter((bytes) => bytes > 0);
    return Math.min(...limits) - HEADER_BYTES;
  }

  /** The path's latest message, or null. */
  lastOf(kind: SubjectKind, path: string): Promise<StoredMsg | null> {
    return this.manager.streams.getMessage(streamOf(kind), { last_by_subj: subjectOf(kind, path) });
  }

  /** The first message from `seq` on that matches the filter, or null. */
  nextOf(kind: SubjectKind, filter: string, seq: number): Promise<StoredMsg | null> {
    const query = { seq, next_by_subj: filter };
    return this.manager.streams.getMessage(streamOf(kind), query);
  }
}
