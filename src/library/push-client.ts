import { z } from 'zod';
import { checked, type ProbeInput } from './arguments.js';
import { ProbeStream } from './probe-stream.js';

/** Where to send probes, and how. */
export interface PushOptions {
  /** A daemon (`http://`, `https://`) or a fleet's broker (`nats://`, `tls://`). */
  url: string;
  /** The path's name there. */
  path: string;
  /** The daemon's token. */
  token?: string;
  /** The names of the files that `--nats-creds`, `--nats-ca`, `--nats-cert` and `--nats-key` take. */
  nats?: { credentialsFile?: string; caFile?: string; certFile?: string; keyFile?: string };
  /** Past this many undelivered probes, the oldest are dropped. Default: a million. */
  maxBufferedProbes?: number;
  /** How long `flush` and `close` wait without any delivery. Default: 10. */
  patienceSeconds?: number;
  /** Told in one line when delivery fails, when it resumes, and when probes start to be dropped. */
  onNotice?: (message: string) => void;
}

/** Sends one path's probes in order, and keeps them through an outage. */
export interface PushClient {
  /** Returns at once. The probes are copied. */
  send(probes: ProbeInput): void;
  /** Resolves once all that was sent is stored. Rejects with `InputError` on a refusal, or when patience runs out. */
  flush(): Promise<void>;
  /** Flushes, gives up on what is left, and never rejects. `problem` says why any probes were dropped. */
  close(): Promise<{ delivered: number; dropped: number; problem: string | null }>;
}

const file = z.string().optional();
const pushSchema = z.strictObject({
  url: z.string(),
  path: z.string(),
  token: z.string().optional(),
  nats: z.strictObject({ credentialsFile: file, caFile: file, certFile: file, keyFile: file }).optional(),
  maxBufferedProbes: z.int().positive().optional(),
  patienceSeconds: z.number().positive().optional(),
  onNotice: z
    .custom<PushOptions['onNotice']>((value) => typeof value === 'function', 'expected a function')
    .optional(),
}) satisfies z.ZodType<PushOptions>;

/**
 * What `queuescope push` does, for probes of your own. The far end need not be up yet. Rejects with `UsageError`
 * for a wrong option.
 *
 * @example
 * const client = await openPushClient({ url: 'http://localhost:8621', path: 'office' });
 * client.send([{ sentSeconds: 12.001, receivedSeconds: null, bytes: 128 }]);
 * await client.close();
 */
export async function openPushClient(options: PushOptions): Promise<PushClient> {
  const { openSink } = await import('../daemon/client/open-sink.js');
  const sink = await openSink(checked('options', pushSchema, options));
  const stream = new ProbeStream();
  return {
    send: (probes) => sink.send(stream.take(probes)),
    flush: () => sink.flush(),
    close: () => sink.close(),
  };
}
