import { parentPort, workerData } from 'node:worker_threads';
import { causeOf, InputError, UsageError } from '../../common/errors.js';
import { resolveHost } from '../endpoint.js';
import type { Channel } from './channel.js';
import { EchoChannel } from './echo-channel.js';
import type { SenderMessage, SenderTask } from './probing.js';
import { Sender, type SenderLink } from './sender.js';
import { checkSize } from './settings.js';
import { StampChannel } from './stamp-channel.js';

const RETRY_MS = 5000;

const { settings, stopFlag } = workerData as SenderTask;
const post = (message: SenderMessage): void => parentPort?.postMessage(message);
const link: SenderLink = {
  isStopped: () => Atomics.load(stopFlag, 0) !== 0,
  report: (flow, statistics) => post({ type: 'probes', flow, statistics }),
  notify: (notice) => post({ type: 'notice', notice }),
};

/** Null if we are stopped while waiting for the name to resolve. */
async function openChannel(): Promise<Channel | null> {
  for (let attempt = 0; !link.isStopped(); attempt++) {
    try {
      const address = await resolveHost(settings.target.host);
      checkSize(settings, address);
      if (settings.protocol === 'icmp') return new EchoChannel(settings, address);
      return await StampChannel.open(settings, address);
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
  channel = await openChannel();
  if (channel) await new Sender(settings, channel, link).run();
} catch (error) {
  if (!(error instanceof InputError || error instanceof UsageError)) throw error;
  post({ type: 'failure', message: error.message });
} finally {
  channel?.close();
}
