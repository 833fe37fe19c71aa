import type { JsMsg } from '@nats-io/jetstream';
import { causeOf } from '../../common/errors.js';
import type { Broker } from './broker.js';
import { waitAtMost } from './pause.js';
import { StreamFollower } from './stream-follower.js';
import { filtersOf, pathOfSubject, streamOf, type Shard, type SubjectKind } from './subjects.js';

/** A broker that hangs must not keep a shard from stopping. */
const STOP_WITHIN_MS = 3000;

/** A stream that is being read. */
export interface Following {
  /** Resolves once all that the stream held at the start has been handled. */
  caughtUp: Promise<unknown>;
  /** Resolves once no message is in hand, and the broker has been told. */
  stop(): Promise<void>;
}

/** Reads a shard's part of a stream. A message that `handle` throws on is passed over, with a complaint. */
export function followStream(
  { broker, complain }: { broker: Broker; complain: (message: string) => void },
  kind: SubjectKind,
  shard: Shard,
  handle: (path: string, message: JsMsg) => void | Promise<void>,
): Following {
  const stopping = new AbortController();
  const troubles = new Map<string, string>();
  const runs: Promise<void>[] = [];

  async function onMessage(message: JsMsg): Promise<void> {
    const path = pathOfSubject(message.subject);
    try {
      await handle(path, message);
    } catch (error) {
      complain(`${path}: ${kind} message ${message.seq} is skipped: ${causeOf(error)}`);
    }
  }

  function noteTrouble(filter: string, cause: string | null): void {
    if (cause !== null) {
      troubles.set(filter, cause);
      broker.raise(kind, `the ${kind} are not being read: ${cause}`);
    } else if (troubles.delete(filter) && troubles.size === 0) {
      broker.clear(kind, `the ${kind} are being read again`);
    }
  }

  // The other streams drop a message whenever its path has a newer one.
  function onMissed(messages: number): void {
    if (kind === 'probes')
      complain(`${streamOf(kind)} dropped ${messages} messages before they were read; probes may be missing`);
  }

  const follow = (filter: string): Promise<void> =>
    new Promise((onCaughtUp) => {
      const reader = { onMessage, onCaughtUp, onMissed, onTrouble: noteTrouble.bind(undefined, filter) };
      runs.push(new StreamFollower(broker, kind, filter, reader).run(stopping.signal));
    });

  return {
    caughtUp: Promise.all(filtersOf(kind, shard).map(follow)),
    async stop() {
      stopping.abort();
      await waitAtMost(STOP_WITHIN_MS, Promise.all(runs));
      broker.clear(kind, `the ${kind} have been read`);
    },
  };
}

/** Reads what a shard's part of a stream holds now. */
export async function readStream(...args: Parameters<typeof followStream>): Promise<void> {
  const following = followStream(...args);
  await following.caughtUp;
  await following.stop();
}
