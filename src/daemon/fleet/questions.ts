import { promisify } from 'node:util';
import { gunzip, gzip } from 'node:zlib';
import { Empty, type Msg } from '@nats-io/transport-node';
import { z } from 'zod';
import { causeOf } from '../../common/errors.js';
import { UnavailableError } from '../errors.js';
import type { HistoryPoint } from '../feed/messages.js';
import type { PathHistory } from '../history/range.js';
import { LIMITS } from '../limits.js';
import type { Broker } from './broker.js';
import type { Session } from './session.js';
import { shardText, type Shard } from './subjects.js';

const path = z.string();
const range = z.object({
  fromSeconds: z.number(),
  toSeconds: z.number(),
  points: z.int().positive().max(LIMITS.historyPoints),
});

const questionSchema = z.discriminatedUnion('type', [
  z.object({ type: z.literal('history'), path, range }),
  z.object({ type: z.literal('recent'), path }),
  z.object({ type: z.literal('remove'), path }),
]);

/** What one shard can ask another of a path. */
export type Question = z.infer<typeof questionSchema>;

/** The answer to each type of question. */
export interface Answers {
  history: PathHistory | undefined;
  recent: HistoryPoint[];
  remove: boolean;
}

const subjectOfShard = ({ index, count }: Shard): string => `queuescope.questions.${count}.${index}`;

/** An answer is gzipped JSON, in as many messages as `max_payload` calls for, and then an empty one. */
async function reply(session: Session, request: Msg, answer: (question: Question) => unknown): Promise<void> {
  let outcome;
  try {
    outcome = { value: await answer(questionSchema.parse(request.json())) };
  } catch (error) {
    outcome = { failure: causeOf(error) };
  }
  const bytes = await promisify(gzip)(JSON.stringify(outcome));
  const roomBytes = Math.max(1, session.roomBytes());
  for (let at = 0; at < bytes.length; at += roomBytes) request.respond(bytes.subarray(at, at + roomBytes));
  request.respond(Empty);
}

/** Answers the other shards from now on. */
export function answerQuestions(broker: Broker, shard: Shard, answer: (question: Question) => unknown): void {
  broker.eachSession((session) =>
    session.connection.subscribe(subjectOfShard(shard), {
      // A shard that is run twice by mistake answers once.
      queue: 'shard',
      // If the connection is lost meanwhile, whoever asked gives up by itself.
      callback: (error, request) => void (error ?? reply(session, request, answer).catch(() => undefined)),
    }),
  );
}

/** Throws `UnavailableError` if the shard is away, fails, or takes longer than `patienceMs`. */
export async function askShard(
  broker: Broker,
  shard: Shard,
  question: Question,
  patienceMs: number,
): Promise<unknown> {
  let outcome: { value?: unknown; failure?: string };
  try {
    const options = { strategy: 'sentinel', maxWait: patienceMs } as const;
    const { connection } = broker.session;
    const parts = [];
    for await (const part of await connection.requestMany(
      subjectOfShard(shard),
      JSON.stringify(question),
      options,
    ))
      parts.push(part.data);
    outcome = JSON.parse((await promisify(gunzip)(Buffer.concat(parts))).toString()) as typeof outcome;
  } catch {
    outcome = { failure: broker.isConnected ? 'it does not answer' : 'the broker cannot be reached' };
  }
  if (outcome.failure === undefined) return outcome.value;
  throw new UnavailableError(`shard ${shardText(shard)} has the path, but ${outcome.failure}`);
}
