import type { ProbeFlow } from '../probes/flow.js';
import { ByteSource, withWarningsOf } from './byte-source.js';
import type { ReadOptions, Trace } from './format.js';
import { FORMATS } from './formats.js';
import { openAnyFormat } from './sniffer.js';
import type { TraceInput } from './trace-input.js';

/** Together longer than a reader holds a line. */
const PAUSE_MS = 400;
const MAX_PAUSES = 5;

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
  for await (const chunk of options.nowSeconds ? withPauses(source.chunks()) : source.chunks()) {
    if (chunk) reader.write(chunk);
    const settled = reader.drain();
    if (settled.length > 0) yield settled;
  }
  const { flows, ...rest } = withWarningsOf([source], reader.end(source.isCutOff));
  if (flows.length > 0) yield flows;
  return rest;
}

/** Yields undefined now and then while nothing comes, since a reader that times its lines may be holding some. */
async function* withPauses(chunks: AsyncGenerator<Buffer, void>): AsyncGenerator<Buffer | undefined, void> {
  try {
    for (;;) {
      const coming = chunks.next();
      let next: IteratorResult<Buffer, void> | undefined;
      for (let pauses = 0; pauses < MAX_PAUSES && !(next = await within(PAUSE_MS, coming)); pauses++) yield;
      next ??= await coming;
      if (next.done) return;
      yield next.value;
    }
  } finally {
    // Not awaited: that would wait for a read from a pipe that may stay silent.
    chunks.return().catch(() => 'the reading has ended already');
  }
}

function within<Value>(ms: number, coming: Promise<Value>): Promise<Value | undefined> {
  let timer: NodeJS.Timeout;
  const timeout = new Promise<undefined>((resolve) => (timer = setTimeout(() => resolve(undefined), ms)));
  return Promise.race([coming, timeout]).finally(() => clearTimeout(timer));
}
