import { InputError, UsageError } from '../../../common/errors.js';
import type { Warning } from '../../../common/warning.js';
import { ByteSource } from '../../byte-source.js';
import type { TraceInput } from '../../trace-input.js';
import { filesUnder } from './find-files.js';
import { Part } from './part.js';

const MOST_PARTS = 100_000;

/** The inputs that are read as one. */
export interface PartList {
  /** For messages. */
  name: string;
  parts: Part[];
  warnings: Warning[];
}

/** "a.pcap", or "a.pcap and 11 more". */
export function nameOfSeveral(names: readonly string[]): string {
  return names.length === 1
    ? names[0]
    : `${names[0]} and ${names.length === 2 ? names[1] : `${names.length - 1} more`}`;
}

async function partsOf(input: TraceInput, streamName: string): Promise<Part[]> {
  const files = typeof input === 'string' && input !== '-' ? await filesUnder(input) : undefined;
  if (!files) return [new Part(input, streamName)];
  if (files.length > MOST_PARTS) throw new InputError(`${input as string}: more than 100,000 files`);
  return files.map((file) => new Part(file, streamName, false));
}

/** Opens folders and patterns, and looks into each file. Of several, those that are empty or only happen to be there are left out. */
export async function listParts(
  given: TraceInput | readonly TraceInput[],
  streamName: string,
): Promise<PartList> {
  const inputs = Array.isArray(given) ? (given as TraceInput[]) : [given as TraceInput];
  if (inputs.length === 0) throw new UsageError('the list of inputs is empty');
  const nameAt = (index: number): string => (inputs.length > 1 ? `${streamName} ${index + 1}` : streamName);
  const found = (await Promise.all(inputs.map((input, i) => partsOf(input, nameAt(i))))).flat();
  for (const part of found) await part.peek();
  const isStray = (part: Part): boolean => !part.isCapture && (part.isEmpty || !part.isNamed);
  const parts = found.length === 1 ? found : found.filter((part) => !isStray(part));
  const name = nameOfSeveral(inputs.map((input, i) => new ByteSource(input, nameAt(i)).name));
  if (parts.length === 0)
    throw new InputError(
      `${name}: cannot be read: it is a folder or a list with no capture in it, and only captures can be read together`,
    );
  const strays = found
    .filter((part) => found.length > 1 && isStray(part) && !part.isEmpty)
    .map((part) => part.name);
  const message = `Left out, as no capture: ${nameOfSeveral(strays)}.`;
  return { name, parts, warnings: strays.length > 0 ? [{ code: 'files-left-out', message }] : [] };
}
