import { createHash } from 'node:crypto';
import type { PubAck } from '@nats-io/jetstream';
import { RequestError } from '@nats-io/transport-node';
import { TABLE_HEADER } from '../../probes/table-text.js';
import { Refusal } from '../client/transport.js';
import type { Session } from './session.js';
import type { Streams } from './streams.js';
import { subjectOf } from './subjects.js';

/** Cuts a probe table, which is ASCII, into tables of at most `roomBytes`. Throws `Refusal` if a row does not fit. */
export function splitTable(table: string, roomBytes: number): string[] {
  if (table.length <= roomBytes) return [table];
  const head = table.slice(0, table.indexOf(TABLE_HEADER) + TABLE_HEADER.length);
  const parts = [];
  for (let at = head.length; at < table.length;) {
    const end = table.lastIndexOf('\n', at + roomBytes - head.length - 1) + 1;
    if (end <= at) throw new Refusal("the broker's max_payload or max_msg_size has no room for one probe");
    parts.push(head + table.slice(at, end));
    at = end;
  }
  return parts;
}

const isUnheard = (error: unknown): boolean =>
  error instanceof Error && error.cause instanceof RequestError && error.cause.isNoResponders();

/** The place in the stream before which the path's shard reads nothing any more; 0 if we may not know it. */
async function readsFromSeq(session: Session, path: string): Promise<number> {
  try {
    const stored = await session.lastOf('checkpoints', path);
    return stored ? Math.min(...stored.json<{ lapsFrom: number[] }>().lapsFrom) : 0;
  } catch {
    return 0;
  }
}

/** Puts probe tables into the fleet's stream, for senders and shards alike. */
export class ProbePublisher {
  /** Of the last table that went into a stream that was checked. */
  private checkedSeq = 0;

  constructor(private readonly streams: Streams) {}

  /** Resolves once a stream that will keep the table has it. */
  async publish(session: Session, path: string, table: string): Promise<void> {
    const { config, state } = this.streams.usable('probes') ?? (await this.streams.ensure(session, 'probes'));
    for (const part of splitTable(table, session.roomBytes(config.max_msg_size))) {
      const checkedSeq = Math.max(this.checkedSeq, state.last_seq);
      const { seq } = await this.store(session, path, part);
      // The count has gone back, so this may be another stream than the one that was checked.
      if (seq <= checkedSeq) await this.streams.ensure(session, 'probes');
      this.checkedSeq = seq;
    }
  }

  /** The message id comes from the content, so the broker knows a retry whoever sends it. */
  private async store(session: Session, path: string, table: string): Promise<PubAck> {
    const id = createHash('sha256').update(`${path}\n`).update(table).digest('base64url');
    const send = (msgID: string): Promise<PubAck> =>
      session.client.publish(subjectOf('probes', path), table, { msgID });
    const ack = await send(id).catch(async (error: unknown) => {
      if (!isUnheard(error)) throw error;
      await this.streams.ensure(session, 'probes');
      return send(id);
    });
    // What was sent before its path was deleted is no repeat when it is sent again.
    const fromSeq = ack.duplicate ? await readsFromSeq(session, path) : 0;
    return ack.seq < fromSeq ? send(`${id}.${fromSeq}`) : ack;
  }
}
