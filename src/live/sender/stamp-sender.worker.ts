import { parentPort, workerData } from 'node:worker_threads';
import { causeOf, InputError } from '../../common/errors.js';
import { Channel } from './channel.js';
import { Ledger } from './ledger.js';
import type { SenderMessage, SenderTask } from './probing.js';
import { Sender, type SenderLink } from './sender.js';

const RETRY_MS = 5000;

const { settings, stopFlag } = workerData as SenderTask;
const post = (message: SenderMessage): void => parentPort?.postMessage(message);
const link: SenderLink = {
  isStopped: () => Atomics.load(stopFlag, 0) !== 0,
  report: (flow, statistics) => post({ type: 'probes', flow, statistics }),
  notify: (notice) => post({ type: 'notice', notice }),
};

/** Null if we are stopped while waiting for the name to resolve. */
async function openChannel(ledger: Ledger): Promise<Channel | null> {
  for (let attempt = 0; !link.isStopped(); attempt++) {
    try {
      return await Channel.open(settings, ledger);
    } catch (error) {
      if (!settings.waitForReflector) throw error;
      if (attempt === 0)
        link.notify({ code: 'reflector-silent', message: `${causeOf(error)}; still trying` });
      Atomics.wait(stopFlag, 0, 0, RETRY_MS);
    }
  }
  return null;
}

let channel: Channel | null = null;
try {
  const ledger = new Ledger();
  channel = await openChannel(ledger);
  if (channel) await new Sender(settings, channel, ledger, link).run();
} catch (error) {
  if (!(error instanceof InputError)) throw error;
  post({ type: 'failure', message: error.message });
} finally {
  channel?.close();
}
