import { parseProbeTable } from '../../ingest/read-trace.js';
import { readKeyFile } from '../../live/authentication.js';
import { startProbing } from '../../live/sender/probing.js';
import { settingsOf, type ProbingOptions } from '../../live/sender/settings.js';
import { ProbeSink } from '../client/sink.js';
import type { Input } from './inlet.js';

const PATIENCE_SECONDS = 2;

interface ProbeTarget extends ProbingOptions {
  target: string;
  keyFile?: string;
}

/** Checks the options and reads the key at once. The target may be down, now or later. */
export async function openProbeTarget(
  path: string,
  { target, keyFile, ...rest }: ProbeTarget,
): Promise<Input> {
  const options = { ...rest, key: keyFile ? await readKeyFile(keyFile) : undefined, waitForReflector: true };
  settingsOf(target, options);
  return async (inlet) => {
    // A sender cannot be made to wait as a file can, so its probes go through a sink's bounded buffer.
    const deliver = (table: string): Promise<void> =>
      inlet.put(path, parseProbeTable(Buffer.from(table), target));
    const behaviour = { onNotice: inlet.onNotice, patienceSeconds: PATIENCE_SECONDS };
    const sink = new ProbeSink({ deliver, close: () => Promise.resolve() }, path, behaviour);
    const probing = startProbing(target, options, {
      onProbes: (flow) => sink.send(flow),
      onNotice: ({ code, message }) => {
        if (code === 'reflector-silent') inlet.noteOutage(path, message);
        else if (code === 'reflector-back') inlet.noteRecovery(path, message);
        else inlet.onNotice(`${path}: ${message}`);
      },
    });
    inlet.signal.addEventListener('abort', () => void probing.stop().catch(() => undefined));
    await probing.finished.finally(() => sink.close());
  };
}
