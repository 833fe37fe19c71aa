// Loads a link through an HTTP server that the user names.
import { setMaxListeners } from 'node:events';
import { causeOf, InputError, UsageError } from '../../common/errors.js';
import type { Budget } from '../check/budget.js';
import type { Direction } from '../check/wire.js';
import { monotonicSeconds } from '../clock.js';
import { Connection } from './connection.js';
import { Meter, type TransferLimit } from './meter.js';

/** What to move, and within which limits. */
export interface TransferTask {
  url: URL;
  direction: Direction;
  budget: Budget;
  seconds: number;
  /** Ends the transfer with what it has. */
  signal: AbortSignal;
  onProgress?(bytes: number): void;
}

/** How a transfer went. Its bytes and its rate count whole frames. */
export interface Transfer {
  seconds: number;
  bytes: number;
  /** A rate that the path has surely carried; null if nothing is known to have arrived. */
  carriedBps: number | null;
  limits: TransferLimit[];
  /** Why every connection ended early, if they did. */
  failure: string | null;
}

// One connection seldom fills a long path, and leaves the link idle after each loss.
const CONNECTIONS = 4;
/** For the last pieces of an upload to arrive. */
const UPLOAD_GRACE_SECONDS = 1.5;
const TICK_MS = 100;

/** Throws `UsageError`, naming the flag, for anything but an HTTP or HTTPS URL. */
export function parseTransferUrl(text: string, flag: string): URL {
  const url = typeof text === 'string' && URL.canParse(text) ? new URL(text) : null;
  if (url?.protocol === 'http:' || url?.protocol === 'https:') return url;
  throw new UsageError(`${flag} needs one URL that starts with http:// or https://`);
}

/** Throws `InputError` if the server moved no data. */
export async function runTransfer(task: TransferTask): Promise<Transfer> {
  const { url, direction } = task;
  const startSeconds = monotonicSeconds();
  const meter = new Meter(task.budget, task.seconds);
  const stop = new AbortController();
  setMaxListeners(0, stop.signal);
  if (task.signal.aborted) stop.abort();
  const graceSeconds = direction === 'up' ? UPLOAD_GRACE_SECONDS : 0;
  const ticker = setInterval(() => {
    task.onProgress?.(meter.bytes);
    if (task.signal.aborted || meter.secondsLeft < -graceSeconds) stop.abort();
  }, TICK_MS);

  const failures: string[] = [];
  async function work(connection: Connection): Promise<void> {
    try {
      await (direction === 'up' ? connection.upload() : connection.download());
    } catch (error) {
      // A name with several addresses fails once for each.
      if (!stop.signal.aborted)
        failures.push(causeOf(error instanceof AggregateError ? error.errors[0] : error));
    } finally {
      connection.close();
    }
  }
  await Promise.all(Array.from({ length: CONNECTIONS }, () => work(new Connection(url, meter, stop.signal))));
  clearInterval(ticker);

  if (!meter.hasMovedData && !task.signal.aborted) {
    const cause =
      failures.at(0) ?? (stop.signal.aborted ? 'the server did not answer in time' : 'the file is empty');
    // Without the password or the query, which may hold a token.
    throw new InputError(`${url.origin}${url.pathname}: ${cause.trim().split('\n')[0]}`);
  }
  return {
    seconds: monotonicSeconds() - startSeconds,
    bytes: Math.round(meter.bytes),
    carriedBps: meter.carriedBps(),
    limits: meter.limits,
    failure: failures.length === CONNECTIONS ? failures[0] : null,
  };
}
