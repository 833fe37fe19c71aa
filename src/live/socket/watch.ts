// Tells when to read a native socket, which Node's event loop does not know of.
import { isMainThread } from 'node:worker_threads';
import type { Libc } from './libc.js';

const WORKER_READ_MS = 5;

function doNothing(): void {}

/**
 * Calls `read` whenever something may be waiting, and returns a function that stops it.
 *
 * A worker thread reads on a timer, which the kernel's timestamps make harmless: koffi aborts the whole process if its
 * callback comes due on a thread that is being ended, as by `process.exit`.
 */
export function watchSocket(libc: Libc, fd: number, read: (mayHaveErrors: boolean) => void): () => void {
  if (!isMainThread) {
    const timer = setInterval(read, WORKER_READ_MS, true);
    return () => clearInterval(timer);
  }
  // koffi calls this without Node's usual wrapping, so a promise that a listener settles would wait for some other
  // event, and an exception would be lost. The immediate is that event.
  function onReady(status: number): void {
    try {
      if (status < 0) poll.start(onReady);
      read(status < 0);
      setImmediate(doNothing);
    } catch (error) {
      setImmediate(() => {
        throw error;
      });
    }
  }
  const poll = libc.poll(fd, onReady);
  return () => poll.close();
}
