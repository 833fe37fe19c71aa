import { InputError, UsageError } from '../common/errors.js';
import { allocateBatch } from '../probes/batch.js';
import { flowOf, type ProbeFlow } from '../probes/flow.js';
import { asBuffer, withWarningsOf } from './byte-source.js';
import { openCapture } from './capture/formats.js';
import { listParts, nameOfSeveral, type PartList } from './capture/parts/part-list.js';
import type { Part } from './capture/parts/part.js';
import { readInTimeOrder } from './capture/parts/read-parts.js';
import type { ReadOptions, Trace } from './format.js';
import { openAnyFormat } from './sniffer.js';
import { probeTableFormat } from './table/table-reader.js';
import type { TraceInput } from './trace-input.js';

export type { TraceInput };

/** How to read a trace. */
export interface ReadTraceOptions extends ReadOptions {
  /** The capture taken at the receiver, or its parts, when the input is the one taken at the sender. */
  receiver?: TraceInput | readonly TraceInput[];
  /** Bytes are counted as stored, before unpacking. The total is null for a stream. */
  onProgress?: (bytesRead: number, totalBytes: number | null) => void;
}

/**
 * Reads a trace of any known format to its end. A list, a folder or a pattern such as `wan.pcap*` is read as the
 * parts of one capture, in order of time. Throws `InputError` for input that cannot be read.
 */
export async function readTrace(
  input: TraceInput | readonly TraceInput[],
  options: ReadTraceOptions = {},
): Promise<Trace> {
  if ([input, options.receiver].flat().filter((one) => one === '-').length > 1) {
    throw new UsageError('only one of the two or more captures can come from standard input');
  }
  const lists = [await listParts(input, 'input')];
  try {
    if (options.receiver !== undefined) lists.push(await listParts(options.receiver, 'receiver'));
    const parts = lists.flatMap((list) => list.parts);
    const trace = await readLists(lists, options, progressOf(parts, options));
    const warnings = [...lists.flatMap((list) => list.warnings), ...trace.warnings];
    return withWarningsOf(
      parts.map(({ source }) => source),
      { ...trace, warnings },
    );
  } finally {
    for (const part of lists.flatMap((list) => list.parts)) await part.close();
  }
}

/** Reads a probe table that is already in memory, and not compressed. One with no rows gives no probes. */
export function parseProbeTable(bytes: Uint8Array, name: string): ProbeFlow {
  const reader = openAnyFormat([probeTableFormat], name, {});
  reader.write(asBuffer(bytes));
  const { flows, warnings } = reader.end();
  if (flows.length > 1) throw new InputError(`${name}: holds ${flows.length} flows, not one`);
  const flow = flows[0] ?? flowOf(allocateBatch(0));
  return { ...flow, warnings: [...warnings, ...flow.warnings] };
}

function progressOf(parts: readonly Part[], { onProgress }: ReadTraceOptions): () => void {
  const sizes = parts.map(({ source }) => source.totalBytes ?? NaN);
  const total = sizes.reduce((sum, bytes) => sum + bytes, 0);
  const bytesRead = (): number => parts.reduce((sum, { source }) => sum + source.bytesRead, 0);
  return () => onProgress?.(bytesRead(), Number.isNaN(total) ? null : total);
}

async function readLists(lists: PartList[], options: ReadOptions, afterChunk: () => void): Promise<Trace> {
  const parts = lists.flatMap((list) => list.parts);
  const other = parts.find((part) => !part.isCapture);
  if (other) {
    const { readText, refuse } = await import('./read-text.js');
    if (parts.length === 1) return readText(other, options, afterChunk);
    await refuse(
      other,
      lists.length > 1 ? 'only two captures make a pair' : 'only captures can be read together',
    );
  }
  const readAsOne = async (list: PartList): Promise<Trace> =>
    (await readInTimeOrder(list, (name) => openCapture(name, options), afterChunk)).end();
  if (lists.length === 1) return readAsOne(lists[0]);

  const { CapturePair, openSide } = await import('./capture/pair.js');
  const sides = [];
  for (const list of lists)
    sides.push(await readInTimeOrder(list, (name) => openSide(name, options), afterChunk));
  const pair = new CapturePair(sides[0], sides[1], options);
  if (!pair.isOneCapture) return pair.end();
  const name = nameOfSeveral(lists.map((list) => list.name));
  const finding = `${name} follow each other in time and share no packet`;
  if (!parts.every((part) => part.canRepeat)) {
    throw new InputError(`${finding}, so they are no pair; to read them as one capture, join them with cat`);
  }
  const trace = await readAsOne({ name, parts, warnings: [] });
  const message = `${finding}, so they were read as parts of one capture, and not as a pair.`;
  return { ...trace, warnings: [{ code: 'read-as-parts', message }, ...trace.warnings] };
}
