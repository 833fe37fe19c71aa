import { Worker } from 'node:worker_threads';
import { InputError } from '../../common/errors.js';
import type { Warning } from '../../common/warning.js';
import type { ProbeFlow } from '../../probes/flow.js';
import { builtFile } from '../../runtime/built-file.js';
import { settingsOf, type ProbingOptions, type Settings } from './settings.js';
import type { ProbingStatistics } from './statistics.js';

interface ProbingListener {
  /**
   * About four times a second: the probes whose fate was settled since the last call, which may be none.
   * The flow's counts are for these alone; the statistics are for the whole run.
   */
  onProbes(flow: ProbeFlow, statistics: ProbingStatistics): void;
  /** The reflector fell silent (`reflector-silent`), is back (`reflector-back`) or `reflector-restarted`. */
  onNotice?(notice: Warning): void;
}

interface Probing {
  /** Settles after the last `onProbes`. Rejects with `InputError` if the reflector never answered. */
  finished: Promise<void>;
  /** Sends no more probes, and waits up to a second for those on their way. Returns `finished`. */
  stop(): Promise<void>;
}

/** What the sender's thread is given. */
export interface SenderTask {
  settings: Settings;
  /** Shared memory, which the thread can see without returning to its event loop. */
  stopFlag: Int32Array;
}

/** What the sender's thread posts. */
export type SenderMessage =
  | { type: 'probes'; flow: ProbeFlow; statistics: ProbingStatistics }
  | { type: 'notice'; notice: Warning }
  | { type: 'failure'; message: string };

/**
 * Probes the STAMP reflector at `HOST:PORT`, or with `icmp` any `HOST`, from a thread of its own, so that the
 * caller's work cannot disturb the timing. Memory stays bounded however long it runs. A wrong option throws
 * `UsageError` at once.
 */
export function startProbing(target: string, options: ProbingOptions, listener: ProbingListener): Probing {
  const stopFlag = new Int32Array(new SharedArrayBuffer(4));
  const task: SenderTask = { settings: settingsOf(target, options), stopFlag };
  const worker = new Worker(builtFile('sender.worker.js'), { workerData: task, execArgv: [] });

  const finished = new Promise<void>((resolve, reject) => {
    worker.on('message', (message: SenderMessage) => {
      if (message.type === 'probes') listener.onProbes(message.flow, message.statistics);
      else if (message.type === 'notice') listener.onNotice?.(message.notice);
      else reject(new InputError(message.message));
    });
    worker.on('error', reject);
    worker.on('exit', () => resolve());
  });

  function stop(): Promise<void> {
    Atomics.store(stopFlag, 0, 1);
    Atomics.notify(stopFlag, 0);
    return finished;
  }
  return { finished, stop };
}
