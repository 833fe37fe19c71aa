import { InputError } from '../common/errors.js';
import { allocateBatch } from '../probes/batch.js';
import { flowOf, type ProbeFlow } from '../probes/flow.js';
import { asBuffer, ByteSource, withWarningsOf } from './byte-source.js';
import { openCapturePair } from './capture/pair.js';
import type { ReadOptions, Trace } from './format.js';
import { FORMATS } from './formats.js';
import { openAnyFormat, Sniffer, type ByteSink } from './sniffer.js';
import { probeTableFormat } from './table/table-reader.js';
import type { TraceInput } from './trace-input.js';

export type { TraceInput };

export interface ReadTraceOptions extends ReadOptions {
  /** The capture taken at the receiver, when the input is the one taken at the sender. */
  receiver?: TraceInput;
  /** Bytes are counted as stored, before unpacking. The total is null for a stream. */
  onProgress?: (bytesRead: number, totalBytes: number | null) => void;
}

/** Reads a trace of any known format to its end. Throws `InputError` for input that cannot be read. */
export async function readTrace(input: TraceInput, options: ReadTraceOptions = {}): Promise<Trace> {
  const source = new ByteSource(input);
  if (options.receiver !== undefined)
    return readPair(source, new ByteSource(options.receiver, 'receiver'), options);
  const reader = openAnyFormat(FORMATS, source.name, options);
  await pump(source, reader, () => options.onProgress?.(source.bytesRead, source.totalBytes));
  return withWarningsOf([source], reader.end(source.isCutOff));
}

/** Reads a probe table that is already in memory, and not gzipped. One with no rows gives no probes. */
export function parseProbeTable(bytes: Uint8Array, name: string): ProbeFlow {
  const reader = openAnyFormat([probeTableFormat], name, {});
  reader.write(asBuffer(bytes));
  const { flows, warnings } = reader.end();
  if (flows.length > 1) throw new InputError(`${name}: holds ${flows.length} flows, not one`);
  const flow = flows[0] ?? flowOf(allocateBatch(0));
  return { ...flow, warnings: [...warnings, ...flow.warnings] };
}

async function readPair(sender: ByteSource, receiver: ByteSource, options: ReadTraceOptions): Promise<Trace> {
  const pair = openCapturePair(sender.name, receiver.name, options);
  await Promise.all([sender.measure(), receiver.measure()]);
  const showProgress = (): void => {
    const total =
      sender.totalBytes === null || receiver.totalBytes === null
        ? null
        : sender.totalBytes + receiver.totalBytes;
    options.onProgress?.(sender.bytesRead + receiver.bytesRead, total);
  };
  for (const [source, side] of [
    [sender, pair.sender],
    [receiver, pair.receiver],
  ] as const) {
    const sniffer = new Sniffer(FORMATS, source.name, (format) => {
      if (format.encoding === 'binary') return side;
      throw new InputError(`${source.name}: its format is ${format.name}, and only two captures make a pair`);
    });
    await pump(source, sniffer, showProgress);
    sniffer.decide();
  }
  return withWarningsOf([sender, receiver], pair.end());
}

async function pump(source: ByteSource, sink: ByteSink, afterChunk: () => void): Promise<void> {
  for await (const chunk of source.chunks()) {
    sink.write(chunk);
    afterChunk();
  }
}
