import { open } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import type { ProbeFlow } from '../probes/flow.js';
import { ByteSource, withWarningsOf } from './byte-source.js';
import type { ReadOptions, Trace } from './format.js';
import { FORMATS } from './formats.js';
import { openAnyFormat } from './sniffer.js';
import type { TraceInput } from './trace-input.js';

const POLL_MS = 200;
const READ_BYTES = 256 * 1024;

/**
 * Reads input that stays open, in bounded memory. It yields each flow's probes as their fates are settled,
 * the last of them when the input ends, and then returns the warnings and the contents.
 */
export async function* followTrace(
  input: TraceInput,
  options: ReadOptions & { name?: string } = {},
): AsyncGenerator<ProbeFlow[], Omit<Trace, 'flows'>> {
  const source = new ByteSource(input, options.name);
  const reader = openAnyFormat(FORMATS, source.name, options);
  for await (const chunk of source.chunks()) {
    reader.write(chunk);
    const settled = reader.drain();
    if (settled.length > 0) yield settled;
  }
  const { flows, ...rest } = withWarningsOf([source], reader.end(source.isCutOff));
  if (flows.length > 0) yield flows;
  return rest;
}

/** A file's bytes, and then what is appended to it, until `signal` aborts. */
export async function* growingFile(path: string, signal: AbortSignal): AsyncGenerator<Uint8Array, void> {
  const file = await open(path);
  try {
    const buffer = Buffer.allocUnsafe(READ_BYTES);
    for (let position = 0; !signal.aborted;) {
      const { bytesRead } = await file.read(buffer, 0, READ_BYTES, position);
      position += bytesRead;
      if (bytesRead > 0) yield buffer.subarray(0, bytesRead);
      else if ((await file.stat()).size < position) throw new Error('it has shrunk since it was opened');
      else await sleep(POLL_MS);
    }
  } finally {
    await file.close();
  }
}
