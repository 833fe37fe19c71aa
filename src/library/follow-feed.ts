import { on, once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { causeOf, InputError, UsageError } from '../common/errors.js';
import { feedMessageSchema, type FeedMessage, type FeedRequest } from '../daemon/feed/messages.js';
import { checked } from './arguments.js';

/** Which feed to follow, and for how long. */
export interface FeedOptions {
  /** Default: every path. */
  paths?: string[];
  /** The daemon's token. */
  token?: string;
  /** Ends the loop, as `break` does. */
  signal?: AbortSignal;
  /** Told in one line when the connection is lost, and when it is back. */
  onNotice?: (message: string) => void;
}

/** Three heartbeats. A dead network closes no socket. */
const SILENCE_MS = 15_000;
const RECONNECT_MS = 1000;
/** With more than this unread, reading stops, and the daemon skips to each path's newest estimate. */
const UNREAD_MESSAGES = 16;

const feedSchema = z.strictObject({
  paths: z.array(z.string()).optional(),
  token: z.string().optional(),
  signal: z.instanceof(AbortSignal).optional(),
  onNotice: z
    .custom<FeedOptions['onNotice']>((value) => typeof value === 'function', 'expected a function')
    .optional(),
}) satisfies z.ZodType<FeedOptions>;

function feedUrlOf(daemon: string): URL {
  if (!/^(http|ws)s?:\/\//.test(daemon) || !URL.canParse(daemon))
    throw new UsageError(`url: "${daemon}" is not a daemon's URL, such as http://localhost:8621`);
  const url = new URL(daemon.replace(/^http/, 'ws'));
  url.pathname = url.pathname.replace(/(\/v1\/feed)?\/?$/, '/v1/feed');
  return url;
}

/** The messages of one connection. Types that this release does not know are passed over. */
async function* messagesOf(
  url: URL,
  { paths, token, signal }: FeedOptions,
): AsyncGenerator<FeedMessage, void> {
  const { WebSocket } = await import('ws');
  const headers = token === undefined ? {} : { authorization: `Bearer ${token}` };
  // No path has an empty name, so nothing comes before the subscription.
  const socket = new WebSocket(paths ? new URL('?path=', url) : url, {
    headers,
    handshakeTimeout: SILENCE_MS,
  });
  socket.on('error', () => undefined);
  const options = { signal, close: ['close'], highWaterMark: UNREAD_MESSAGES };
  const messages = on(socket, 'message', options) as AsyncIterableIterator<[Buffer]>;
  let silence: NodeJS.Timeout | undefined;
  try {
    await once(socket, 'open', { signal });
    if (paths) socket.send(JSON.stringify({ type: 'subscribe', paths } satisfies FeedRequest));
    silence = setTimeout(() => socket.terminate(), SILENCE_MS);
    for await (const [data] of messages) {
      clearTimeout(silence);
      const message: unknown = JSON.parse(data.toString());
      if (feedMessageSchema.safeParse(message).success) yield message as FeedMessage;
      silence = setTimeout(() => socket.terminate(), SILENCE_MS);
    }
  } finally {
    clearTimeout(silence);
    socket.terminate();
  }
}

/**
 * The messages of a daemon's feed, for as long as you read them. It waits for a daemon that is away, and each new
 * connection starts with the latest estimates. Throws `InputError` if the daemon refuses it, as for a wrong token.
 *
 * @example
 * for await (const message of followFeed('http://localhost:8621', { paths: ['office'] })) {
 *   if (message.type === 'estimate') console.log(message.report.diagnosis.summary);
 * }
 */
export async function* followFeed(url: string, options: FeedOptions = {}): AsyncGenerator<FeedMessage, void> {
  const { signal, onNotice } = checked('options', feedSchema, options);
  const feed = feedUrlOf(url);
  for (let isAway = false; !signal?.aborted; isAway = true) {
    let cause = 'the connection was closed';
    try {
      for await (const message of messagesOf(feed, options)) {
        if (isAway) onNotice?.(`${feed.host}: connected again`);
        isAway = false;
        yield message;
      }
    } catch (error) {
      cause = causeOf(error);
      const status = /^Unexpected server response: ([2-4]\d\d)/.exec(cause)?.[1];
      const hint = status === '401' ? ': the token is missing or wrong' : '';
      if (status) throw new InputError(`${feed.host}: the feed was refused with status ${status}${hint}`);
    }
    if (!isAway && !signal?.aborted) onNotice?.(`${feed.host}: ${cause}; trying again`);
    await sleep(RECONNECT_MS, undefined, { signal }).catch(() => undefined);
  }
}
