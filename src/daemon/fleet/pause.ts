import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';

/** Longer work would keep requests and the feed waiting. */
const LONGEST_TURN_MS = 20;

/** Waits, and tells whether to go on: false as soon as `signal` aborts. */
export const pause = (ms: number, signal: AbortSignal): Promise<boolean> =>
  sleep(ms, true, { signal }).catch(() => false);

/** Waits for `work`, but no longer than `ms`, and whether or not it fails. */
export async function waitAtMost(ms: number, work: Promise<unknown>): Promise<void> {
  const done = new AbortController();
  await Promise.race([work.catch(() => undefined), pause(ms, done.signal)]);
  done.abort();
}

/** For a loop over a backlog, which does no I/O: awaiting the result lets other work in now and then. */
export function turnTaker(): () => Promise<void> {
  let turnStartMs = performance.now();
  return async () => {
    if (performance.now() - turnStartMs < LONGEST_TURN_MS) return;
    await nextTurn();
    turnStartMs = performance.now();
  };
}
